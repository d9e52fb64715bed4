# Stage 5: in each round it reads 32 hot pages, and then writes one new page.
# pagewalk: --frames 40 --tlb off
#
# Every eighth new page becomes hot, in place of the oldest. The others are never needed again.
# There is no TLB, so every access sets A.
.include "lab.inc"
.equ HOT, 32
.equ ROUNDS, 240
.equ UNUSED, 4

.bss
.balign PAGE
unused:     .space UNUSED * PAGE
hot:        .space (HOT + ROUNDS / 8) * PAGE
cold:       .space ROUNDS * PAGE

.text
_start:
    reseed
    la t0, unused                   # the first hot pages, after a few that are only there to be victims
    li t1, UNUSED + HOT
    li t2, PAGE
1:  sw t2, 4(t0)
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, 1b

    la s0, hot                      # the oldest hot page
    la s6, cold
    li s1, ROUNDS
    li s5, HOT
round:
    random s2, HOT                  # they are read from a random one on, in steps of a random odd size
    random s3, HOT
    ori s3, s3, 1
    li s4, HOT
2:  page_address t0, s0, s2
    lw t0, 0(t0)
    add s2, s2, s3
    remu s2, s2, s5
    addi s4, s4, -1
    bnez s4, 2b

    addi s1, s1, -1
    andi t0, s1, 7
    li t2, PAGE
    beqz t0, new_hot_page
    sw t2, 4(s6)
    add s6, s6, t2
    j round
new_hot_page:
    page_address t0, s0, s5
    sw t2, 4(t0)
    add s0, s0, t2
    bnez s1, round
    exit
