# What the programs of the pager lab share. They keep their random numbers in s11.
.include "pagewalk.inc"

.equ SYS_getrandom, 278
.equ LAST_WORD, PAGE - 4

# reseed: what follows varies with --seed. The kernel stores the number just under the stack.
.macro reseed
    addi a0, sp, -4
    li a1, 4
    li a2, 0
    syscall SYS_getrandom
    lw s11, -4(sp)
    ori s11, s11, 1
.endm

# random_below result, limit: by xorshift. It overwrites t6.
.macro random_below result, limit
    slli t6, s11, 13
    xor s11, s11, t6
    srli t6, s11, 17
    xor s11, s11, t6
    slli t6, s11, 5
    xor s11, s11, t6
    remu \result, s11, \limit
.endm

# random result, LIMIT
.macro random result, limit
    li \result, \limit
    random_below \result, \result
.endm

# page_address result, base, number
.macro page_address result, base, number
    slli \result, \number, 12
    add \result, \result, \base
.endm

# expect a, b: ends the program unless the two registers are equal.
.macro expect a, b
    beq \a, \b, .Lright\@
    j wrong
.Lright\@:
.endm

# numbered_pages COUNT, FIRST: pages whose first words are FIRST, FIRST + 1 and so on.
.macro numbered_pages count, first
    .set .Lnumber, \first
    .rept \count
    .balign PAGE
    .word .Lnumber
    .set .Lnumber, .Lnumber + 1
    .endr
    .balign PAGE
.endm

# stir base, PAGES, NOTES, VISITS, PERCENT: visits pages at random. Each visit checks the page's last word
# against the array NOTES, and that percentage of them then store a new word in both.
.macro stir base, pages, notes, visits, percent
    mv a0, \base
    li a1, \pages
    la a2, \notes
    li a3, \visits
    li a4, \percent
    call stir_pages
.endm

# unmap base, PAGES
.macro unmap base, pages
    mv a0, \base
    li a1, \pages * PAGE
    syscall SYS_munmap
.endm

.text
stir_pages:
    random_below t0, a1
    page_address t1, a0, t0
    li t2, LAST_WORD
    add t1, t1, t2                  # the word
    slli t0, t0, 2
    add t0, t0, a2                  # its note
    random t2, 200
    bltu t2, a4, .Lstore            # half of the stores come with no load before them
    lw t3, 0(t1)
    lw t4, 0(t0)
    expect t3, t4
    srli t2, t2, 1
    bgeu t2, a4, .Lnext
.Lstore:
    sw s11, 0(t1)
    sw s11, 0(t0)
.Lnext:
    addi a3, a3, -1
    bnez a3, stir_pages
    ret

wrong:
    print "a page does not hold what it should\n"
    exit 1
