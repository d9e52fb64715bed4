# Stage 8: takes W from pages that are in swap, forked and shared, and gives it back.
# pagewalk: --frames 8
.include "lab.inc"
.equ PAGES, 10

.bss
notes:      .space 64

# protect base, RIGHTS
.macro protect base, rights
    mv a0, \base
    li a1, PAGES * PAGE
    li a2, \rights
    syscall SYS_mprotect
.endm

.text
_start:
    reseed
    map_memory PAGES * PAGE
    mv s0, a0
    map_memory PAGES * PAGE, MAP_SHARED
    mv s1, a0
    map_memory PAGE, MAP_SHARED     # the notes on the shared pages
    mv s2, a0
    li s3, 100
    call work

    protect s0, PROT_READ           # these pages come back from swap, and must not get W
    protect s1, PROT_READ
    li s3, 0
    call work
    fork
    beqz a0, 1f
    wait                            # the child goes first. Its stores must reach the shared pages, and only those
1:  protect s0, PROT_READ | PROT_WRITE
    protect s1, PROT_READ | PROT_WRITE
    li s3, 50
    call work

    protect s1, PROT_READ           # a store now faults on a shared page that is present
    protect s1, PROT_READ | PROT_WRITE
    call work
    protect s0, PROT_NONE
    protect s0, PROT_READ | PROT_WRITE
    call work
    exit

work:                               # s3 percent of its visits are stores
    mv s10, ra
    mv a0, s0
    li a1, PAGES
    la a2, notes
    li a3, 24
    mv a4, s3
    call stir_pages
    mv a0, s1
    mv a2, s2
    li a3, 24
    call stir_pages
    jr s10
