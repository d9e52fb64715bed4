# A loop over slightly more pages than fit: LRU's worst case, since it evicts what is needed next.
# pagewalk: --frames 16 --policy lru
#
# Look for a fault on every page of every pass. A scan is easy to predict, though, so reading
# ahead and cleaning in the background both cut the time spent waiting:
#
#     pagewalk compare scan --policy lru,mru,random,opt
#     pagewalk compare scan --prepage 0,3 --daemon off,2:4
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 20
.equ PASSES, 8

.bss
.balign PAGE
array:  .space PAGES * PAGE

.text
_start:
    la a0, _start                   # with the code locked in, only the data is the policy's business
    li a1, PAGE
    syscall SYS_mlock

    li s0, PASSES
pass:
    la t0, array
    la t1, array + PAGES * PAGE
word:
    lw t2, 0(t0)
    addi t2, t2, 1
    sw t2, 0(t0)
    addi t0, t0, 16
    bltu t0, t1, word
    addi s0, s0, -1
    bnez s0, pass
    print "scanned 20 pages 8 times\n"
    exit
