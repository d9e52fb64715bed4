// A kernel that builds tables, turns paging on, and then makes each access that a test sends it.
// `plan.inc` has the tables' entries and the value of satp. kernels.js describes what the serial line carries.

#define UART 0x10000000
#define SPP (1 << 8)
#define SUM_AND_MXR (3 << 18)
#if __riscv_xlen == 64
#define LOAD ld
#else
#define LOAD lw
#endif

.option norvc
.option norelax

// Waits for a byte from the test.
.macro receive register
9:  lbu \register, 5(s0)
    andi \register, \register, 1
    beqz \register, 9b
    lbu \register, 0(s0)
.endm

.text
.globl _start
_start:
    li s0, UART
    // Any other hart keeps paging off.
    csrr t0, mhartid
    li t1, WORKING_HART
    bne t0, t1, sleep

    la t0, words
    la t1, words_end
1:  LOAD t2, 0(t0)
    lw t3, 8(t0)
    sw t3, 0(t2)
    addi t0, t0, 16
    bltu t0, t1, 1b

    li t0, -1
    csrw pmpaddr0, t0
    li t0, 0xf
    csrw pmpcfg0, t0
    li t0, DELEGATED
    csrw medeleg, t0
    la t0, machine_trap
    csrw mtvec, t0
    la t0, trap
    csrw stvec, t0
    li t0, ROOT_REGISTER
    csrw satp, t0
    sfence.vma
    li t0, 1 << 11
    csrw mstatus, t0
    la t0, ready
    csrw mepc, t0
    mret

ready:
    li t0, 0xff
    sb t0, 0(s0)
next_access:
    li a0, 0
    li t1, 8
1:  receive t0
    slli a0, a0, 8
    or a0, a0, t0
    addi t1, t1, -1
    bnez t1, 1b
    receive s1          // 0 read, 1 write, 2 fetch
    receive s2          // in user mode?
    receive s3          // SUM and MXR

    li t0, SUM_AND_MXR | SPP
    csrc sstatus, t0
    slli s3, s3, 18
    csrs sstatus, s3
    li t0, USER_CODE
    bnez s2, 2f
    li t0, SPP
    csrs sstatus, t0
    la t0, accesses
2:  slli s1, s1, 3
    add t0, t0, s1
    csrw sepc, t0
    li a1, 0x00100073   // ebreak, which the word that is written has already
    li t0, ROOT_REGISTER
    csrw satp, t0
    sfence.vma
    sret

trap:
#ifdef KERNEL_ROOT_REGISTER
    // As xv6 does.
    li t0, KERNEL_ROOT_REGISTER
    csrw satp, t0
    sfence.vma
#endif
    csrr t0, scause
    sb t0, 0(s0)
    j next_access

machine_trap:
    csrr t0, mcause
    sb t0, 0(s0)
sleep:
    wfi
    j sleep

// The second page is mapped twice: for the kernel, and at USER_CODE.
.balign 4096
accesses:
    lw a1, 0(a0)
    ebreak
    sw a1, 0(a0)
    ebreak
    jr a0

.balign 4096
words:
#include "plan.inc"
words_end:
