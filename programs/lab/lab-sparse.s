# Stage 7: shares a few pages, far apart, of a large file. None may be taken for the first page of the next file.
# pagewalk: --frames 24
.include "lab.inc"
.equ PAGES, 1025

# map_new_file "NAME", COUNT: a0 is the address of a shared mapping of that many pages of zeros.
.macro map_new_file name, count
    open "\name", O_RDWR | O_CREAT
    mv s0, a0
    li a1, \count * PAGE
    li a2, 0
    syscall SYS_ftruncate64
    map_file s0, \count * PAGE
.endm

.text
_start:
    reseed
    map_new_file large, PAGES
    mv s1, a0
    sw s1, 0(s1)
    map_new_file small, 1
    mv s2, a0
    la s3, indexes
1:  sw s11, 0(s2)
    lw t0, 0(s3)
    page_address t0, s1, t0
    lw t1, 0(t0)
    expect t1, zero
    sw s3, 0(t0)
    lw t1, 0(s2)
    expect t1, s11
    addi s3, s3, 4
    lw t0, 0(s3)
    bnez t0, 1b
    exit

indexes:    .word 8, 10, 16, 20, 32, 50, 64, 100, 128, 200, 256, 500, 512, 1000, 1024, 0
