# The zero page: pages that have only been read share one frame, until they are written.
#
# It reads three fresh pages, and then writes one of them. That is four faults and one frame.
# With --no-zero-page it is three faults and three frames.
# pagewalk: --zero-page
.include "pagewalk.inc"

_start:
    map_memory 3 * PAGE
    mv s0, a0
    li t1, PAGE
    add s1, s0, t1
    add s2, s1, t1

    lw t0, 0(s0)                    # each read maps the same frame of zeros, read-only
    lw t0, 0(s1)
    lw t0, 0(s2)

    li t0, 7
    sw t0, 0(s1)                    # a second fault on this page, which now gets a frame of its own

    print "the three pages hold "
    lw t0, 0(s0)
    print_int t0
    print ", "
    lw t0, 0(s1)
    print_int t0
    print " and "
    lw t0, 0(s2)
    print_int t0
    print "\n"
    exit
