# Locality: three phases use 4, 12 and 2 pages, so 13 frames are as good as a thousand.
# pagewalk: --frames 13 --policy lru --working-set 500
#
# Look for a burst of faults as each phase begins, and for none within it. One frame fewer, and
# the second phase faults all the time. To see the working set rise and fall:
#
#     pagewalk run locality --trace-out locality.trace
#     pagewalk replay locality.trace --working-set 500 --policy lru --frames 2-20
# pagewalk: brief
.include "pagewalk.inc"
.equ TOUCHES, 1200                  # in each phase

.bss
.balign PAGE
array:  .space 18 * PAGE

.text
_start:
    la s0, array
    li s1, 4
    call phase
    li s1, 12
    call phase
    li s1, 2
    call phase
    print "three phases done\n"
    exit

phase:                              # goes round the s1 pages from s0, and leaves s0 just past them
    li t0, TOUCHES
touch:
    remu t1, t0, s1
    slli t1, t1, 12
    add t1, t1, s0
    sw t0, 0(t1)
    addi t0, t0, -1
    bnez t0, touch
    slli t1, s1, 12
    add s0, s0, t1
    ret
