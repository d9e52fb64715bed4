# The TLB loves rows and hates columns: the same sum, in two orders.
#
# Each row of the matrix is one page, and there are twice as many rows as TLB entries. Compare
# the TLB misses and the walk cycles of these two runs. Their faults are the same.
#
#     pagewalk run matrix
#     pagewalk run matrix -- columns
# pagewalk: brief
.include "pagewalk.inc"
.equ ROWS, 128
.equ COLUMNS, 1024

.bss
.balign PAGE
matrix: .space ROWS * COLUMNS * 4

.text
_start:
    lw t0, 0(sp)                    # argc
    li t1, 1
    bgt t0, t1, by_columns

by_rows:
    print "summing along the rows; add '-- columns' to go down the columns\n"
    li s0, ROWS                     # the outer loop's count and stride
    li s1, COLUMNS * 4
    li s2, COLUMNS                  # the inner loop's
    li s3, 4
    j sum

by_columns:
    print "summing down the columns\n"
    li s0, COLUMNS
    li s1, 4
    li s2, ROWS
    li s3, COLUMNS * 4

sum:
    la s4, matrix
outer:
    mv t0, s4
    mv t1, s2
inner:
    lw t2, 0(t0)
    add s5, s5, t2
    add t0, t0, s3
    addi t1, t1, -1
    bnez t1, inner
    add s4, s4, s1
    addi s0, s0, -1
    bnez s0, outer
    exit
