# Stage 6: thirteen processes share each frame at once. The frames are evicted, and then all store in turn.
# pagewalk: --frames 12 --quantum 100000000
.include "lab.inc"
.equ CHILDREN, 12
.equ PAGES, 3
.equ OTHERS, 16

.bss
.balign PAGE
array:      .space PAGES * PAGE
others:     .space OTHERS * PAGE
notes:      .space 4 * PAGES

.text
_start:
    reseed
    la s0, array
    stir s0, PAGES, notes, 12, 100
    li s1, CHILDREN
1:  fork
    beqz a0, work
    addi s1, s1, -1
    bnez s1, 1b

    la t0, others                   # no child has run yet. This pushes out what they share
    li t1, OTHERS
    li t2, PAGE
2:  sw t2, 0(t0)
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, 2b

work:
    reseed
    stir s0, PAGES, notes, 3, 0
    yield
    stir s0, PAGES, notes, 3, 50
    yield
    stir s0, PAGES, notes, 3, 0
    exit
