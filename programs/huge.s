# A huge page removes a scan's TLB misses: one entry covers what took 1,024.
#
# It reads a word from each 4 KiB of 4 MiB, eight times over. Compare the TLB misses of:
#
#     pagewalk run huge --watch none -- small
#     pagewalk run huge
# pagewalk: --frames 2048 --huge-pages 2
# pagewalk: brief
.include "pagewalk.inc"
.equ BYTES, 4 << 20
.equ MAP_HUGETLB, 0x40000

_start:
    lw t0, 0(sp)                    # argc
    li t1, 1
    bgt t0, t1, small
    print "scanning a huge page; add '-- small' for ordinary pages\n"
    map_memory BYTES, MAP_PRIVATE | MAP_HUGETLB
    j scan
small:
    print "scanning ordinary pages\n"
    map_memory BYTES

scan:
    li t0, -4095
    bgeu a0, t0, refused
    li s0, 8
    li s1, PAGE
round:
    mv t0, a0
    li t1, BYTES / PAGE
visit:
    lw t2, 0(t0)
    add t0, t0, s1
    addi t1, t1, -1
    bnez t1, visit
    addi s0, s0, -1
    bnez s0, round
    exit

refused:
    print "there are no huge pages to be had\n"
    exit 1
