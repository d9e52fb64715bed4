# Stage 5: in each round it reads 16 hot pages, and then one cold page that it will not need again.
# pagewalk: --frames 24 --tlb off
#
# Every eighth round, one hot page is dropped and a new one joins. There is no TLB, so every access sets A.
.include "lab.inc"
.equ HOT, 16
.equ ROUNDS, 240

.bss
.balign PAGE
hot:        .space (HOT + ROUNDS / 8) * PAGE
cold:       .space ROUNDS * PAGE

.text
_start:
    reseed
    li s1, 0                        # the round
    li s5, HOT
1:  srli t0, s1, 3
    la t1, hot
    page_address s0, t1, t0         # the first hot page
    random s2, HOT                  # they are read from a random one on, in steps of a random odd size
    random s3, HOT
    ori s3, s3, 1
    li s4, HOT
2:  page_address t0, s0, s2
    lw t0, 0(t0)
    expect t0, zero
    add s2, s2, s3
    remu s2, s2, s5
    addi s4, s4, -1
    bnez s4, 2b

    la t1, cold
    page_address t0, t1, s1
    lw t0, 0(t0)
    expect t0, zero
    addi s1, s1, 1
    li t0, ROUNDS
    bne s1, t0, 1b
    exit
