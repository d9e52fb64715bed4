# Stage 2: loads, stores and maps pages anew, at random.
# pagewalk: --frames 96
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 2
.include "lab-random.inc"
