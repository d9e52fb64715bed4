# Stage 8: calls mprotect at random, on swapped, forked and shared pages.
# pagewalk: --frames 8
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 8
.include "lab-random.inc"
