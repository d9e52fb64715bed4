# Stage 2: uses far more pages than there are frames, but only a few at a time. Then it becomes another program.
# pagewalk: --frames 16
.include "lab.inc"

.text
_start:
    reseed
    li s1, 20
1:  map_memory 6 * PAGE
    mv s0, a0
    li s2, 6
2:  random t0, 6
    page_address t0, s0, t0
    lw t1, 0(t0)
    expect t1, zero
    sw s11, 4(t0)
    addi s2, s2, -1
    bnez s2, 2b
    unmap s0, 6
    addi s1, s1, -1
    bnez s1, 1b
    exec "hello"
    exit 1
