# Stage 4: goes 20 times through 24 pages of zeros that it may write, and never does.
# pagewalk: --frames 8
.include "lab.inc"
.equ PAGES, 24

.bss
.balign PAGE
zeros:      .space PAGES * PAGE

.text
_start:
    reseed
    la s0, zeros
    li s1, 20 * PAGES
    random s2, PAGES
    li s3, PAGES
1:  page_address t0, s0, s2
    lw t0, 0(t0)
    expect t0, zero
    addi s2, s2, 1
    remu s2, s2, s3
    addi s1, s1, -1
    bnez s1, 1b
    exit
