# What depth costs: each TLB miss reads one entry for each level, unless a walk cache or a huge page saves it.
#
# It reads a word from each of 512 pages, eight times over. Then it makes the same scan of one huge
# page, which hardly misses. Compare the walk cycles of:
#
#     pagewalk compare depth --table sv32,sv39,x86-64 --walk-cache 0,4
# pagewalk: --table x86-64 --huge-pages 1
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 512
.equ MAP_HUGETLB, 0x40000

_start:
    map_memory PAGES * PAGE
    call scan
    print "scanned 512 ordinary pages\n"
    map_memory PAGES * PAGE, MAP_PRIVATE | MAP_HUGETLB
    li t0, -4095
    bgeu a0, t0, refused
    call scan
    print "scanned one huge page\n"
    exit

scan:
    li s0, 8
    li s1, PAGE
round:
    mv t0, a0
    li t1, PAGES
visit:
    lw t2, 0(t0)                    # the TLB has room for 64 pages, so an ordinary one has gone each time
    add t0, t0, s1
    addi t1, t1, -1
    bnez t1, visit
    addi s0, s0, -1
    bnez s0, round
    ret

refused:
    print "there are no huge pages to be had\n"
    exit 1
