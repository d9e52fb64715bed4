# A mapped file, edited in place: ordinary loads and stores turn it to capitals.
# pagewalk: --frames 5
#
# Look for one fault for each of the file's six pages, and for dirty pages going back to the file,
# not to swap. To edit a file of your own:
#
#     pagewalk run mmap --file yours.txt:notes.txt --out-dir out
# pagewalk: file notes.txt = 1536 * "edited in place\n"
# pagewalk: brief
.include "pagewalk.inc"
.equ LENGTH, 16

_start:
    la a0, _start                   # code and stack are locked in, so that only the file is evicted
    li a1, PAGE
    syscall SYS_mlock
    addi a0, sp, -LENGTH
    li a1, LENGTH
    syscall SYS_mlock

    open "notes.txt", O_RDWR | O_CREAT
    mv s0, a0
    seek s0, 0, 2
    mv s1, a0                       # the file's size
    bnez s1, edit
    call make_sample

edit:
    li a0, 0
    mv a1, s1
    li a2, PROT_READ | PROT_WRITE
    li a3, MAP_SHARED
    mv a4, s0
    li a5, 0
    syscall SYS_mmap2               # reads nothing: it only makes a region
    mv t0, a0
    add t1, a0, s1
next:
    lbu t2, 0(t0)                   # faults at the first byte of each page
    addi t3, t2, -'a'
    sltiu t3, t3, 26
    beqz t3, skip
    addi t2, t2, 'A' - 'a'
    sb t2, 0(t0)                    # never faults, but sets D
skip:
    addi t0, t0, 1
    bltu t0, t1, next

    print "read() now sees: "
    seek s0, 0
    mv a0, s0
    addi a1, sp, -LENGTH
    li a2, LENGTH
    syscall SYS_read
    mv a2, a0
    li a0, 1
    syscall SYS_write
    exit

make_sample:                        # only for an empty file, or an ELF of this, which has no header
    li t0, 6 * PAGE
    mv a0, s0
    la a1, line
    li a2, LENGTH
    syscall SYS_write
    addi s1, s1, LENGTH
    blt s1, t0, make_sample
    ret
line:
    .ascii "edited in place\n"
