# Out of memory: a child writes new pages until frames and swap are both full.
# pagewalk: --frames 8 --swap-pages 8
#
# No request for memory ever fails, since a page costs nothing until it is touched. Look for the
# SIGKILL that ends the largest process, and for the parent carrying on.
# pagewalk: brief
.include "pagewalk.inc"

_start:
    fork
    beqz a0, hog
    wait
    print "the parent survives\n"
    exit

hog:
    la a0, _start                   # the code is locked in, so that only data is evicted
    li a1, PAGE
    syscall SYS_mlock
grow:
    li a0, PAGE
    syscall SYS_sbrk
    sw a0, 0(a0)
    j grow
