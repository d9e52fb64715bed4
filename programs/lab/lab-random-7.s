# Stage 7: forks at random, with shared mappings, read() and write().
# pagewalk: --frames 8
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 7
.include "lab-random.inc"
