# Overlays: how programs outgrew memory before there was paging.
#
# There are three phases, each on its own page. By default the program reads each one from its own
# executable into a single buffer, and calls it there. With '-- paged' it just calls them. Look at
# what the programmer had to do in the first case, and at the three faults that do it in the second.
#
#     pagewalk run overlay --watch kernel
#     pagewalk run overlay -- paged
# pagewalk: brief
.include "pagewalk.inc"
.equ TEXT_IN_FILE, 0x00400000 - PAGE    # an address in the text, less this, is an offset in the file

_start:
    li s3, 0                        # the phases work on this
    la s1, phase1
    la s2, phase3
    lw t0, 0(sp)                    # argc
    li t1, 1
    bgt t0, t1, paged

    li a0, -100
    lw a1, 4(sp)                    # argv[0], the name of this program
    li a2, O_RDONLY
    syscall SYS_openat
    mv s0, a0
    map_memory PAGE
    mv s4, a0
by_hand:
    mv a0, s0
    li a1, 0
    li a2, TEXT_IN_FILE
    sub a2, s1, a2
    addi a3, sp, -8
    li a4, 0
    syscall SYS_llseek
    mv a0, s0
    mv a1, s4
    li a2, PAGE
    syscall SYS_read                # over the phase before
    fence.i
    jalr s4
    li t0, PAGE
    add s1, s1, t0
    bleu s1, s2, by_hand
    j report

paged:
    call phase1
    call phase2
    call phase3

report:
    mv a0, s3
    syscall SYS_print_int
    li a0, '\n'
    syscall SYS_print_char
    exit

.balign PAGE
phase1:
    addi s3, s3, 4
    ret
.balign PAGE
phase2:
    li t0, 10
    mul s3, s3, t0
    ret
.balign PAGE
phase3:
    addi s3, s3, 2
    ret
.balign PAGE
