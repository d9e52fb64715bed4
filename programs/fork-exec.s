# Why fork does not copy: the child drops 16 pages after writing to just one.
#
# Look at the summary: one page copy. After exec the child has nothing resident, and faults its
# new program in like any other.
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 16

.bss
.balign PAGE
heap:   .space PAGES * PAGE

.text
_start:
    la t0, heap
    li t1, PAGES
    li t2, PAGE
fill:
    sw t1, 0(t0)
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, fill

    fork
    beqz a0, child
    wait
    print "the parent is done\n"
    exit

child:
    la t0, heap
    sw zero, 0(t0)                  # the only page that is ever copied
    exec "hello"
    exit 1
