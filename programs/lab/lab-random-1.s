# Stage 1: loads and stores at random, in pages of zeros and of files.
# pagewalk: --frames 96
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 1
.include "lab-random.inc"
