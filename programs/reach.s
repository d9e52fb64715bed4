# A million loads take longer each time that their pages outgrow a TLB.
#
# It goes round as many pages as its argument says, and loads one word from each.
# The words lie in different lines of their pages, to spread over the caches' sets.
#
#     pagewalk compare reach --args 32-2048:x2
# pagewalk: --cpu i7-6700 --frames 8192
# pagewalk: brief
.include "pagewalk.inc"
.include "pages.inc"
.equ LOADS, 1000000

_start:
    map_pages 128
    li s2, LOADS
round:
    li t0, 0                # the page
load:
    srli t1, t0, 6
    add t1, t1, t0
    andi t1, t1, 63         # the line in it
    slli t1, t1, 6
    slli t2, t0, 12
    add t1, t1, t2
    add t1, t1, s0
    lw t1, 0(t1)
    addi s2, s2, -1
    beqz s2, done
    addi t0, t0, 1
    bne t0, s1, load
    j round
done:
    print "made a million loads\n"
    exit
