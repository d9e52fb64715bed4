# Stage 4: mostly reads, so a page is often clean when it leaves again. Now and then it, or the kernel, stores.
# pagewalk: --frames 7
.include "lab.inc"

.data
.balign PAGE
data:       numbered_pages 6, 200
.bss
.balign PAGE
zeros:      .space 6 * PAGE
buffer:     .space PAGE
notes:      .space 2 * 64

.text
_start:
    reseed
    li s2, 8
1:  la a0, buffer                   # only the kernel ever writes this page
    li a1, 4
    li a2, 0
    syscall SYS_getrandom
    lw s3, buffer
    la s0, data
    stir s0, 6, notes, 20, 15
    la s0, zeros
    stir s0, 6, notes + 64, 20, 15
    lw t0, buffer
    expect t0, s3
    addi s2, s2, -1
    bnez s2, 1b
    exit
