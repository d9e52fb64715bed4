# Stage 1: maps a file privately, and has the kernel read and write pages that were never touched.
# pagewalk: --frames 96
# pagewalk: file text.txt = 1500 * "seventeen letters"
.include "lab.inc"

.bss
.balign PAGE
buffer:     .space 2 * PAGE

.text
_start:
    reseed
    open "text.txt", O_RDONLY
    mv s0, a0
    li a0, 0                        # pages 2 to 5 of the file
    li a1, 4 * PAGE
    li a2, PROT_READ | PROT_WRITE
    li a3, MAP_PRIVATE
    mv a4, s0
    li a5, 2
    syscall SYS_mmap2
    mv s1, a0

    li s2, 8
1:  random s3, 4
    mv a0, s0                       # read() some of that page, across two pages of the buffer
    li a1, 0
    addi a2, s3, 2
    slli a2, a2, 12
    addi a3, sp, -8
    li a4, 0
    syscall SYS_llseek
    mv a0, s0
    la a1, buffer + PAGE - 4
    li a2, 8
    syscall SYS_read

    page_address t0, s1, s3
    lw t1, 4(t0)                    # the mapping must show the same
    lw t2, buffer + PAGE
    expect t1, t2
    sw s11, 64(t0)                  # this store is the program's own, and the file never gets it
    addi s2, s2, -1
    bnez s2, 1b
    exit
