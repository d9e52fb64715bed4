# Sixteen pages, 64 MiB apart: what does it cost to describe them?
#
# Two levels need a table for each page. A flat table is 4 MiB whatever is mapped. An inverted
# table's size follows RAM alone. Look at the table bytes, and at what a walk costs in return:
#
#     pagewalk compare sparse --table two-level,flat,inverted
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 16
.equ STRIDE, 64 * 1024 * 1024

_start:
    map_memory PAGES * STRIDE
    li t0, PAGES
    li t1, STRIDE + PAGE
touch:
    sw t0, 0(a0)
    add a0, a0, t1
    addi t0, t0, -1
    bnez t0, touch
    print "touched 16 pages across 1 GiB\n"
    exit
