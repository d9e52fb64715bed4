# Stage 6: forks at random, and its processes load, store, take turns and end.
# pagewalk: --frames 8
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 6
.include "lab-random.inc"
