# Stage 3: reads and writes 20 pages in 6 frames, and gives some up while they are in swap.
# pagewalk: --frames 6
.include "lab.inc"

.data
.balign PAGE
data:       numbered_pages 4, 200
.bss
.balign PAGE
zeros:      .space 8 * PAGE
notes:      .space 3 * 64

.text
_start:
    reseed
    map_memory 8 * PAGE
    mv s1, a0
    li s2, 3
1:  la s0, zeros
    stir s0, 8, notes, 24, 70
    la s0, data
    stir s0, 4, notes + 64, 10, 70
    stir s1, 8, notes + 128, 24, 70
    addi s2, s2, -1
    bnez s2, 1b

    unmap s1, 8
    la s0, zeros
    stir s0, 8, notes, 24, 30
    la s0, data
    stir s0, 4, notes + 64, 10, 30
    exit
