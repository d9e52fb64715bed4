# Stage 6: the parent writes some pages, forks and ends at once. The child's pages go to swap only afterwards.
# pagewalk: --frames 12
.include "lab.inc"

.bss
.balign PAGE
early:      .space 4 * PAGE
late:       .space 16 * PAGE
notes:      .space 2 * 64

.text
_start:
    reseed
    la s0, early
    la s1, late
    stir s0, 4, notes, 12, 100
    fork
    bnez a0, 1f
    yield
    stir s1, 16, notes + 64, 48, 100
    stir s0, 4, notes, 12, 0

    fork                            # with every frame taken, each copy needs a victim
    stir s1, 16, notes + 64, 48, 100
1:  exit
