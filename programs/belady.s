# Bélády's anomaly, live: under FIFO, one more frame gives one more fault.
# pagewalk: --frames 4 --policy fifo
#
# The code is locked into one frame, and the rest hold the pages 1 2 3 4 1 2 5 1 2 3 4 5. Beside the
# one fault on the code, look for 9 faults with --frames 4 and for 10 with --frames 5:
#
#     pagewalk compare belady --frames 4,5 --policy fifo,lru
# pagewalk: brief
.include "pagewalk.inc"

.section .rodata                    # it lies on the same page as the code
pages:  .byte 1, 2, 3, 4, 1, 2, 5, 1, 2, 3, 4, 5, 0

.bss
.balign PAGE
array:  .space 6 * PAGE

.text
_start:
    la a0, _start
    li a1, PAGE
    syscall SYS_mlock

    la s0, pages
    la s1, array
next:
    lbu t0, 0(s0)
    beqz t0, done
    slli t1, t0, 12
    add t1, t1, s1
    sw t0, 0(t1)                    # page n is at 0x1001n000
    addi s0, s0, 1
    j next
done:
    print "touched 1 2 3 4 1 2 5 1 2 3 4 5\n"
    exit
