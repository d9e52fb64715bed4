// A kernel that builds tables, turns paging on, and then makes each access that a test sends it.
// `plan.inc` has the tables' entries. kernels.js describes what the serial line carries.

#define SERIAL 0x3f8
#define CR0_WP (1 << 16)
#define CR0_PG (1 << 31)
#define CR4_SMEP_AND_SMAP (3 << 20)
#define EFER 0xc0000080
#define KERNEL_CS 0x08
#define KERNEL_DS 0x10
#define USER_CS 0x1b
#define USER_DS 0x23
#define TSS 0x28
#define LOAD_ADDRESS 0x100000
#define AT(label) (label - start_of_kernel + LOAD_ADDRESS)

#ifdef LONG_MODE
#define AX %rax
#define BX %rbx
#define SI %rsi
#define IRET iretq
#define CODE 0x00af9a000000ffff
#else
#define AX %eax
#define BX %ebx
#define SI %esi
#define IRET iretl
#define CODE 0x00cf9a000000ffff
#endif
#define DATA 0x00cf92000000ffff
#define RING_3 (3 << 45)

// Waits for a byte from the test, and leaves it in eax.
.macro receive
    mov $SERIAL + 5, %dx
9:  in %dx, %al
    test $1, %al
    jz 9b
    mov $SERIAL, %dx
    in %dx, %al
    movzbl %al, %eax
.endm

.macro gate handler
    .short AT(\handler) & 0xffff, KERNEL_CS, 0xee00, AT(\handler) >> 16
#ifdef LONG_MODE
    .quad 0
#endif
.endm

.text
start_of_kernel:
    .long 0x1badb002, 0, -0x1badb002    // Multiboot

.globl _start
_start:
    mov $words, %esi
1:  mov (%esi), %eax
    mov 8(%esi), %ebx
    mov %ebx, (%eax)
    add $16, %esi
    cmp $words_end, %esi
    jb 1b

    lgdt gdt_pointer
    mov $CR4_BITS, %eax
    mov %eax, %cr4
    mov $EFER, %ecx
    mov $EFER_BITS, %eax
    xor %edx, %edx
    wrmsr
    mov $ROOT_REGISTER, %eax
    mov %eax, %cr3
    mov %cr0, %eax
    or $CR0_PG | CR0_WP, %eax
    mov %eax, %cr0
    ljmp $KERNEL_CS, $paging_is_on

#ifdef LONG_MODE
.code64
#endif
paging_is_on:
    mov $idt_pointer, %eax
    lidt (AX)
    mov $TSS, %ax
    ltr %ax
    mov $0xff, %al

report:
    mov $SERIAL, %dx
    out %al, %dx
    mov $USER_DS, %ax
    mov %ax, %ds
    mov $stack_top, %esp

    xor %ebx, %ebx
    mov $8, %ecx
1:  receive
    shl $8, BX
    or AX, BX
    loop 1b
    receive             // 0 read, 1 write, 2 fetch
    lea (, %eax, 8), %esi
    receive             // in user mode?
    mov %eax, %edi
    receive             // SMEP, SMAP, and WP turned off
    mov %eax, %ecx

    mov %cr4, AX
    and $~CR4_SMEP_AND_SMAP, %eax
    mov %ecx, %edx
    and $3, %edx
    shl $20, %edx
    or %edx, %eax
    mov AX, %cr4
    mov %cr0, AX
    or $CR0_WP, %eax
    test $4, %ecx
    jz 2f
    and $~CR0_WP, %eax
2:  mov AX, %cr0
    mov %cr3, AX
    mov AX, %cr3

    test %edi, %edi
    jnz 3f
    add $accesses, %esi
    jmp *SI
3:  add $USER_CODE, %esi
    push $USER_DS
    push $0
    push $2
    push $USER_CS
    push SI
    IRET

allowed:
    mov $0xfe, %al
    jmp report
general_protection:
    mov $0xfd, %al
    jmp report
page_fault:
    pop AX
    jmp report

.balign 16
gdt:
    .quad 0, CODE, DATA, CODE | RING_3, DATA | RING_3
    .short 103, AT(tss) & 0xffff, 0x8900 | (AT(tss) >> 16), 0
    .quad 0
gdt_pointer:
    .short . - gdt - 1
    .long gdt
idt:
.rept 13
    gate allowed
.endr
    gate general_protection
    gate page_fault
idt_pointer:
    .short . - idt - 1
    .long idt, 0
tss:
#ifdef LONG_MODE
    .long 0, stack_top, 0
#else
    .long 0, stack_top, KERNEL_DS
#endif
    .space 256
stack_top:

// The second page is mapped twice: for the kernel, and at USER_CODE.
.balign 4096
accesses:
    mov (BX), %al
    int3
.balign 8
    movb $0xcc, (BX)    // int3, which the byte has already
    int3
.balign 8
    jmp *BX

.balign 4096
words:
#include "plan.inc"
words_end:
