# Stage 7: maps one file twice, and stores through both mappings. read() must see it all, and they must see write().
# pagewalk: --frames 8
.include "lab.inc"
.equ PAGES, 8

.bss
notes:      .space 4 * PAGES

.text
_start:
    reseed
    open "table", O_RDWR | O_CREAT
    mv s0, a0
    li a1, PAGES * PAGE
    li a2, 0
    syscall SYS_ftruncate64
    map_file s0, PAGES * PAGE
    mv s1, a0
    map_file s0, PAGES * PAGE
    mv s2, a0

    li s3, 6
1:  stir s1, PAGES, notes, 8, 50
    stir s2, PAGES, notes, 8, 50
    random s4, PAGES
    call check_file
    random s4, PAGES                # write() a new last word to a page
    call seek_word
    sw s11, 0(s5)
    mv a1, s5
    syscall SYS_write
    addi s3, s3, -1
    bnez s3, 1b

    li s4, 0
    call check_file
    map_file s0, PAGES * PAGE, MAP_PRIVATE
    lw t0, 0(s1)                    # the page is in a frame, for a shared mapping
    li t0, LAST_WORD
    add t0, t0, a0
    sw sp, 0(t0)                    # but this must reach neither that nor the file

    li a0, 0                        # a shared mapping may be read-only
    li a1, PAGES * PAGE
    li a2, PROT_READ
    li a3, MAP_SHARED
    mv a4, s0
    li a5, 0
    syscall SYS_mmap2
    mv s6, a0
    stir s1, PAGES, notes, 4, 100
    stir s6, PAGES, notes, 8, 0
    unmap s6, PAGES

    stir s1, PAGES, notes, 12, 50
    unmap s1, PAGES
    stir s2, PAGES, notes, 6, 50
    unmap s2, PAGES
    li s4, PAGES
2:  addi s4, s4, -1
    call check_file
    bnez s4, 2b

    map_file s0, PAGES * PAGE       # these stores are written back at the exit
    stir a0, PAGES, notes, 4, 100
    exit

check_file:                         # read() must give the note of page s4
    mv s10, ra
    call seek_word
    addi a1, sp, -4
    syscall SYS_read
    lw t0, -4(sp)
    lw t1, 0(s5)
    expect t0, t1
    jr s10

seek_word:                          # to the last word of page s4. s5 is its note, and a0 and a2 suit read and write
    mv a0, s0
    li a1, 0
    li t0, LAST_WORD
    page_address a2, t0, s4
    addi a3, sp, -8
    li a4, 0
    syscall SYS_llseek
    la s5, notes
    slli t0, s4, 2
    add s5, s5, t0
    mv a0, s0
    li a2, 4
    ret
