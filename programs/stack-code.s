# Code on the stack runs under IA32's tables, and is stopped by PAE's XD bit.
#
# It copies two instructions to the stack and calls them, as an attacker's input would.
#
#     pagewalk run stack-code --table two-level
#     pagewalk run stack-code
# pagewalk: --table pae
.include "pagewalk.inc"

_start:
    addi sp, sp, -16
    lw t0, payload
    sw t0, 0(sp)
    lw t0, payload + 4
    sw t0, 4(sp)
    print "calling the stack\n"
    jalr sp                         # under PAE: error 21, a fetch from a page with XD = 1
    mv s0, a0
    print "the code on the stack ran, and gave "
    print_int s0
    print "\n"
    exit

payload:
    li a0, 42
    ret
