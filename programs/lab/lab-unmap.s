# Stage 2: gives up pages by munmap, by a lower break and by exit. Memory that is mapped afresh must be zeros.
# pagewalk: --frames 96
.include "lab.inc"

.text
_start:
    reseed
    map_memory 8 * PAGE
    mv s0, a0
    li s1, 12
1:  random s2, 8
    page_address s2, s0, s2
    sw s11, 0(s2)
    unmap s2, 1
    mv a0, s2                       # a new page, at the same address
    li a1, PAGE
    li a2, PROT_READ | PROT_WRITE
    li a3, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED
    syscall SYS_mmap2
    lw t0, 0(s2)
    expect t0, zero
    addi s1, s1, -1
    bnez s1, 1b

    li a0, 3 * PAGE
    syscall SYS_sbrk
    li t0, PAGE
    add s2, a0, t0
    sw s11, 0(s2)
    li a0, -3 * PAGE
    syscall SYS_sbrk
    li a0, 3 * PAGE
    syscall SYS_sbrk
    lw t0, 0(s2)
    expect t0, zero
    exit
