# One store, two pages, two faults: and nothing is written until both are present.
#
# Look for the same instruction restarting twice. The second fault's address is the first byte of
# the second page, not the address that the instruction names.
.include "pagewalk.inc"

.bss
.balign PAGE
pages:  .space 2 * PAGE

.text
_start:
    la s0, pages + PAGE - 2
    li t0, 0x11223344
    sw t0, 0(s0)                    # two bytes on each side of the boundary

    print "end of the first page:    "
    lhu t1, 0(s0)
    print_hex t1
    print "\nstart of the second page: "
    lhu t1, 2(s0)
    print_hex t1
    print "\n"
    exit
