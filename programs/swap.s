# Swap: six pages of data share three frames, and every value survives.
# pagewalk: --frames 4
#
# Look for dirty victims being written to swap slots, and for the slot's number in the PTE, where
# the frame's number was. A page that comes back and is only read is not written a second time.
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 6

.bss
.balign PAGE
array:  .space PAGES * PAGE

.text
_start:
    la a0, _start                   # the code is locked in, so that only data is evicted
    li a1, PAGE
    syscall SYS_mlock

    li s2, PAGE
    li s3, PAGES

    la s0, array
    li s1, 1
fill:
    sw s1, 0(s0)                    # page n holds n
    add s0, s0, s2
    addi s1, s1, 1
    ble s1, s3, fill

    la s0, array
    li s1, 0
sum:
    lw t0, 0(s0)                    # most of these come back from the disk
    add s1, s1, t0
    add s0, s0, s2
    addi s3, s3, -1
    bnez s3, sum

    print "1 + 2 + ... + 6 = "
    print_int s1
    print "\n"
    exit
