# Stage 1: touches code, constants, data, zeros, the heap and the stack. There are frames for them all.
# pagewalk: --frames 96
.include "lab.inc"

.section .rodata
.balign PAGE
constants:  numbered_pages 4, 100
.data
.balign PAGE
data:       numbered_pages 4, 200
.bss
.balign PAGE
zeros:      .space 6 * PAGE
notes:      .space 3 * 64

.text
_start:
    lw t0, 0(sp)                    # argc, which the kernel has stored there
    li t1, 1
    expect t0, t1
    reseed

    li s1, 12
1:  random s2, 4
    la s0, constants
    li s3, 100
    call check_number
    la s0, data
    li s3, 200
    call check_number
    addi s1, s1, -1
    bnez s1, 1b

    la s0, data
    stir s0, 4, notes, 20, 50
    la s0, zeros
    stir s0, 6, notes + 64, 30, 50

    li a0, 5 * PAGE
    syscall SYS_sbrk
    stir a0, 5, notes + 128, 20, 50

    random s1, 4                    # the stack grows by 2 to 5 pages
    addi s1, s1, 2
    li t0, PAGE
2:  sub sp, sp, t0
    lw t1, 0(sp)
    expect t1, zero
    sw s1, 0(sp)
    addi s1, s1, -1
    bnez s1, 2b
    exit

check_number:                       # page s2 from s0 must start with s3 + s2
    page_address t0, s0, s2
    lw t0, 0(t0)
    add t1, s3, s2
    expect t0, t1
    ret
