# Stage 6: fills 40 pages, and forks four children. Each reads many pages, and writes a few. There are frames for all.
# pagewalk: --frames 256
.include "lab.inc"
.equ PAGES, 40

.bss
.balign PAGE
array:      .space PAGES * PAGE
notes:      .space 4 * PAGES

.text
_start:
    reseed
    la s0, array
    stir s0, PAGES, notes, 200, 100
    li s1, 4
1:  fork
    beqz a0, child
    stir s0, PAGES, notes, 2, 100   # the child must not see these
    wait
    stir s0, PAGES, notes, 60, 0
    addi s1, s1, -1
    bnez s1, 1b
    exit

child:
    reseed
    stir s0, PAGES, notes, 60, 0
    stir s0, PAGES, notes, 2, 100
    exit
