# Thrashing: add processes until their working sets no longer fit, and the CPU goes idle.
# pagewalk: --frames 20
#
# Each worker goes round 8 pages of its own, so two fit in memory. Look at the CPU utilisation
# with 2 workers and with 6, and then at what load control does for the 6:
#
#     pagewalk run thrash --watch none -- 2
#     pagewalk run thrash --watch none
#     pagewalk run thrash --watch none --load-control
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 8
.equ ROUNDS, 1000

.bss
.balign PAGE
array:  .space PAGES * PAGE

.text
_start:
    li s0, 6                        # how many workers, unless argv[1] says
    lw t0, 8(sp)
    beqz t0, start
    li s0, 0
    li t2, 10
digit:
    lbu t1, 0(t0)
    beqz t1, start
    addi t1, t1, -'0'
    mul s0, s0, t2
    add s0, s0, t1
    addi t0, t0, 1
    j digit

start:
    blez s0, collect
    fork
    beqz a0, worker
    addi s0, s0, -1
    j start
collect:
    wait
    beqz a0, collect
    print "all the workers are done\n"
    exit

worker:
    la a0, _start                   # the code is locked in, so that only data is evicted
    li a1, PAGE
    syscall SYS_mlock
    li s1, ROUNDS
round:
    la t0, array
    li t1, PAGES
page:
    li t2, 4                        # a little work on each page
work:
    sw t2, 0(t0)
    addi t2, t2, -1
    bnez t2, work
    li t2, PAGE
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, page
    addi s1, s1, -1
    bnez s1, round
    exit
