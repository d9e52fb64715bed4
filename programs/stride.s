# On a real processor's MMU, a load costs more at the reach of each level: TLB, cache, second TLB.
#
# It times one load from each of N pages, over and over, with rdcycle. Each load is a line further into its
# page, so that the loads spread over the cache's sets. Skylake's TLB has 64 entries, its cache 512
# lines, and its second-level TLB 1,536 entries.
#
#     pagewalk run stride --watch none
# pagewalk: --cpu skylake --frames 4096
# pagewalk: brief
.include "pagewalk.inc"
.equ MOST_PAGES, 2048
.equ LOADS, 16384

_start:
    map_memory MOST_PAGES * PAGE
    mv s0, a0
    li s1, 16                       # pages
next_size:
    call visit                      # once to take the faults and warm everything up
    rdcycle s2
    call visit
    rdcycle s3
    print_int s1
    print " pages: "
    sub s3, s3, s2
    srli s3, s3, 14                 # divided by LOADS
    print_int s3
    print " cycles a round of the loop\n"
    slli s1, s1, 1
    li t0, MOST_PAGES
    ble s1, t0, next_size
    exit

.balign 64
visit:
    li t0, LOADS
    addi t1, s1, -1
load:
    and t2, t0, t1                  # the page
    andi t3, t2, 63                 # the line in it
    slli t2, t2, 12
    slli t3, t3, 6
    add t2, t2, t3
    add t2, t2, s0
    lw t2, 0(t2)
    addi t0, t0, -1
    bnez t0, load
    ret
