# Copy-on-write: fork copies no page, and the first write copies one.
#
# After the fork, parent and child point at the same frame, with W = 0. Look for error 7 when the
# child writes: the kernel copies the page. When the parent writes later it is the only owner
# left, so it gets W back with no copy.
.include "pagewalk.inc"

.bss
value:  .space 4

.text
_start:
    la s0, value
    li t0, 1
    sw t0, 0(s0)                    # the page is now resident, and the parent's alone
    fork
    beqz a0, child

parent:
    wait
    print "parent still sees "
    lw t0, 0(s0)
    print_int t0
    print "\n"
    li t0, 3
    sw t0, 0(s0)                    # faults, but there is nobody to copy for
    exit

child:
    li t0, 2
    sw t0, 0(s0)                    # faults, and the page is copied
    print "child sees "
    lw t0, 0(s0)
    print_int t0
    print "\n"
    exit
