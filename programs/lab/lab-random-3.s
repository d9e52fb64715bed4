# Stages 3 to 5: loads, stores and maps pages anew at random, in too few frames.
# pagewalk: --frames 6
# pagewalk: file a.txt = 723 * "seventeen letters"
# pagewalk: file b.txt = 647 * "nineteen characters"
.equ STAGE, 3
.include "lab-random.inc"
