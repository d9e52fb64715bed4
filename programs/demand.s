# Demand paging: a megabyte is promised, and only the pages that are touched get frames.
#
# Look for one zero-fill fault on each of three pages, and none on the second visit. The other
# 253 pages never cost anything.
.include "pagewalk.inc"

.bss
.balign PAGE
array:  .space 256 * PAGE

.text
_start:
    la s0, array
    la s1, array + 100 * PAGE
    la s2, array + 255 * PAGE
    li t0, 7

    print "first visit\n"
    sw t0, 0(s0)                    # error 6: a write to a page that is not present
    sw t0, 0(s1)
    lw t1, 0(s2)                    # error 4: a read faults too, and finds zeros

    print "second visit\n"
    lw t1, 0(s0)
    lw t1, 2000(s1)                 # another word, but the same page
    sw t0, 0(s2)
    exit
