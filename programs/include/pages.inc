# For a program whose size is its argument:   .include "pages.inc", after "pagewalk.inc"

.equ MOST_PAGES, 262144             # 1 GiB

# map_pages USUAL: maps as many pages as the program's argument says, or else USUAL. It must come before
# the stack is used. Then s0 is the address of the first page, and s1 is how many there are.
.macro map_pages usual
    li s1, \usual
    lw t0, 8(sp)                    # argv[1]
    beqz t0, .Lcounted\@
    li s1, 0
    li t2, 10
    li t3, MOST_PAGES
.Ldigit\@:
    lbu t1, 0(t0)
    beqz t1, .Lcounted\@
    addi t1, t1, -'0'
    bgeu t1, t2, .Lrefused\@
    mul s1, s1, t2
    add s1, s1, t1
    addi t0, t0, 1
    bleu s1, t3, .Ldigit\@
.Lrefused\@:
    print "the argument must be a number of pages, from 1 to 262144\n"
    exit 2
.Lcounted\@:
    beqz s1, .Lrefused\@
    li a0, 0
    slli a1, s1, 12
    li a2, PROT_READ | PROT_WRITE
    li a3, MAP_PRIVATE | MAP_ANONYMOUS
    li a4, -1
    li a5, 0
    syscall SYS_mmap2
    mv s0, a0
.endm
