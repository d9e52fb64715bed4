# Three ways to earn SIGSEGV: the P, W and U bits each stop an access.
#
# Look at the entry and the error code of each fatal fault: 4 for P = 0, 7 for W = 0 and 5 for
# U = 0. Two children make the first two mistakes, and the parent makes the last.
.include "pagewalk.inc"

_start:
    fork
    beqz a0, null
    wait
    fork
    beqz a0, read_only
    wait

kernel:
    print "reading the kernel's page\n"
    li t0, 0xc0000000
    lw t1, 0(t0)                    # present, but U = 0

null:
    print "reading through a null pointer\n"
    lw t1, 0(zero)                  # P = 0, and no region says that anything should be here

read_only:
    print "writing to the program's own code\n"
    la t0, _start
    sw zero, 0(t0)                  # present, but W = 0
