# Stage 6: a signal comes between a store's fault and the store, and its handler pushes every page out of memory.
# pagewalk: --frames 8
#
# So a fresh copy is evicted before anything has been stored to it, while its entry still has D = 0.
.include "lab.inc"
.equ SYS_setitimer, 103
.equ SYS_rt_sigaction, 134
.equ SIGALRM, 14
.equ PAGES, 3
.equ OTHERS, 16

.bss
.balign PAGE
array:      .space PAGES * PAGE
others:     .space OTHERS * PAGE

.text
_start:
    reseed
    li a0, SIGALRM
    la a1, action
    li a2, 0
    li a3, 8
    syscall SYS_rt_sigaction
    la s0, array
    li s1, PAGES
1:  sw s11, 4(s0)
    fork
    beqz a0, child
    wait
    li t0, PAGE
    add s0, s0, t0
    addi s1, s1, -1
    bnez s1, 1b
    exit

child:
    lw t0, 4(s0)
    li a0, 0                        # ITIMER_REAL
    la a1, soon
    li a2, 0
    syscall SYS_setitimer
    sw zero, 0(s0)                  # the fault takes longer than the timer
    lw t0, 4(s0)
    expect t0, s11
    exit

on_alarm:
    li t3, 2
1:  la t0, others
    li t1, OTHERS
    li t2, PAGE
2:  sw t2, 0(t0)
    add t0, t0, t2
    addi t1, t1, -1
    bnez t1, 2b
    addi t3, t3, -1
    bnez t3, 1b
    ret

action:     .word on_alarm, 0, 0, 0
soon:       .word 0, 0, 0, 2        # once, in two microseconds
