# Stage 6: forks with most of its pages in swap. A child and a grandchild do the same, and all take turns.
# pagewalk: --frames 10
.include "lab.inc"

.data
.balign PAGE
data:       numbered_pages 4, 200
.bss
.balign PAGE
zeros:      .space 12 * PAGE
kept:       .space 8 * PAGE         # these are written before the first fork, and then left in swap
notes:      .space 3 * 64

.text
_start:
    reseed
    la s0, kept
    stir s0, 8, notes + 128, 24, 100
    li s1, 2                        # generations to come
    li s3, 80
    call work
1:  fork
    bnez a0, 2f
    reseed
    addi s1, s1, -1
    li s3, 10
    call work
    bnez s1, 1b

2:  random s2, 4                    # any of them may end first
    addi s2, s2, 2
    li s3, 30
3:  call work
    yield
    addi s2, s2, -1
    bnez s2, 3b

    li t0, 1
    bne s1, t0, 4f
    wait                            # only the middle one goes back to them, once its child has gone
    stir s0, 8, notes + 128, 24, 30
4:  exit

work:                               # s3 percent of its visits are stores
    mv s10, ra
    la a0, zeros
    li a1, 12
    la a2, notes
    li a3, 16
    mv a4, s3
    call stir_pages
    la a0, data
    li a1, 4
    la a2, notes + 64
    li a3, 4
    call stir_pages
    jr s10
