# Shared against private memory: after a fork, only one of them carries the child's news.
#
# The child stores to both pages. Look for a copy-on-write fault on the private one, and for no
# fault at all on the shared one, whose entry keeps W = 1.
.include "pagewalk.inc"

_start:
    map_memory PAGE, MAP_SHARED
    mv s0, a0
    map_memory PAGE, MAP_PRIVATE
    mv s1, a0
    li t0, 1
    sw t0, 0(s0)
    sw t0, 0(s1)
    fork
    beqz a0, child

    wait
    print "the shared page holds "
    lw t0, 0(s0)
    print_int t0
    print "\nthe private page holds "
    lw t0, 0(s1)
    print_int t0
    print "\n"
    exit

child:
    li t0, 2
    sw t0, 0(s0)
    sw t0, 0(s1)
    exit
