# Stage 4: goes 20 times through 24 pages of data that it may write, and never does.
# pagewalk: --frames 8
.include "lab.inc"
.equ PAGES, 24

.data
.balign PAGE
data:       numbered_pages PAGES, 200

.text
_start:
    reseed
    la s0, data
    li s1, 20 * PAGES
    random s2, PAGES
    li s3, PAGES
1:  page_address t0, s0, s2
    lw t0, 0(t0)
    addi t1, s2, 200
    expect t0, t1
    addi s2, s2, 1
    remu s2, s2, s3
    addi s1, s1, -1
    bnez s1, 1b
    exit
