# The stack grows on demand, a page at a time.
#
# Each call takes 1 KiB, so look for a zero-fill fault at every fourth one, each a page lower than
# the last. Take out the test for 0 to see the stack overflow at 8 MiB.
# pagewalk: brief
.include "pagewalk.inc"

_start:
    li a0, 16
    call sum
    mv s0, a0
    print "1 + 2 + ... + 16 = "
    print_int s0
    print "\n"
    exit

sum:                                # a0 = a0 + sum(a0 - 1)
    beqz a0, done
    addi sp, sp, -1024
    sw ra, 0(sp)
    sw a0, 4(sp)
    addi a0, a0, -1
    call sum
    lw t0, 4(sp)
    add a0, a0, t0
    lw ra, 0(sp)
    addi sp, sp, 1024
done:
    ret
