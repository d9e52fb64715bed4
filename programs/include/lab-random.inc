# The generated program of each stage of the pager lab. STAGE is set by the file that includes this one.
#
# It maps a few pages, and then takes steps at random, of the kinds that its stage allows. --seed decides how many
# pages there are, which kinds of step are common, and each step. It checks nothing itself: the machine knows
# what every page should hold.
.include "lab.inc"

.equ SYS_pread64, 67
.equ SYS_pwrite64, 68
.equ SYS_memfd_create, 279

.equ MOST_PAGES, 10
.equ FILE_PAGES, 3                  # few, so that several mappings show the same one
.equ FILLER_PAGES, 8
.equ FIRST_FILE, 3                  # the descriptors of a.txt, of b.txt, and from stage 7 of some shared memory
.equ FORKS, 12
.equ INSTRUCTIONS, 16000            # of all the processes together

#   s0  the address of the first page          s5  how many more times this process and its children may fork
#   s1  how many pages there are               s6  1 in the one process that has to go on to the end
#   s2  a bit for each page that is writable   s7  a bit for each line of `steps` that this run uses
#   s3  a bit for each page that is readable   s8, s9, s10  the present step's page: its number, address and bit

.bss
.balign PAGE
filler:     .space FILLER_PAGES * PAGE

# step LABEL, WEIGHT, FROM: from that stage on, this kind of step has that many lines in the table.
.macro step label, weight, from
    .if STAGE >= \from
    .rept \weight
    j \label
    .endr
    .endif
.endm

# choose_page: sets s9 and s10 from s8.
.macro choose_page
    page_address s9, s0, s8
    li s10, 1
    sll s10, s10, s8
.endm

# only_if rights: takes another step, unless the page has its bit in that register.
.macro only_if rights
    and t0, \rights, s10
    beqz t0, next
.endm

.text
_start:
    reseed
    open "a.txt", O_RDWR
    open "b.txt", O_RDWR
.if STAGE >= 7
    addi a0, sp, -8                 # an empty name
    sw zero, 0(a0)
    li a1, 0
    syscall SYS_memfd_create
    li a1, FILE_PAGES * PAGE
    li a2, 0
    syscall SYS_ftruncate64
.endif
    map_memory MOST_PAGES * PAGE
    mv s0, a0
    random s1, MOST_PAGES - 1
    addi s1, s1, 2
    li s5, FORKS
    li s6, 1
    random s7, -1                   # about three lines in four
    random t0, -1
    or s7, s7, t0
    li s8, 0
1:  choose_page
    call map_page
    addi s8, s8, 1
    bne s8, s1, 1b

next:
    rdinstret t0
    li t1, INSTRUCTIONS
    bgeu t0, t1, done
    random_below s8, s1
    choose_page
1:  random t0, (steps_end - steps) / 4
    srl t1, s7, t0
    andi t1, t1, 1
    beqz t1, 1b
    la t1, steps
    slli t0, t0, 2
    add t1, t1, t0
    jr t1

steps:
    step load, 8, 1
    step store, 7, 1
    step kernel_store, 1, 1
    step straddling_store, 2, 1
    step remap, 1, 2
    step sweep, 2, 3
    step take_turns, 3, 3
    step take_turns, 4, 6
    step new_process, 2, 6
    step end_early, 1, 6
    step remap, 1, 7
    step read_file, 1, 7
    step write_file, 1, 7
    step protect, 6, 8
steps_end:

load:
    only_if s3
    lw t0, 0(s9)
    j next

store:
    only_if s2
    sw s11, 0(s9)
    j next

kernel_store:
    only_if s2
    mv a0, s9
    li a1, 4
    li a2, 0
    syscall SYS_getrandom
    j next

straddling_store:                   # one page may be brought in, or copied, and then evicted before the store
    only_if s2
    srli s10, s10, 1
    only_if s2
    sw s11, -2(s9)
    j next

sweep:                              # pushes the other pages out
    random s8, FILLER_PAGES
    la s9, filler
1:  page_address t0, s9, s8
    lw t0, 0(t0)
    addi s8, s8, -1
    bgez s8, 1b
    j next

take_turns:
    yield
    j next

new_process:
    beqz s5, next
    random_below s8, s5             # the child's share of the forks that are left after this one
    random s9, 2                    # whether the child takes over the duty to go on
    fork
    beqz a0, 1f
    addi s5, s5, -1
    sub s5, s5, s8
    xori s9, s9, 1
    and s6, s6, s9
    j next
1:  mv s5, s8
    and s6, s6, s9
    xor s11, s11, s8                # the child takes other steps than its parent
    slli s11, s11, 1
    ori s11, s11, 1
    j next

end_early:
    bnez s6, next
done:
    exit

remap:
    call map_page
    j next

read_file:
    only_if s2
    li a7, SYS_pread64
    j 1f
write_file:
    only_if s3
    li a7, SYS_pwrite64
1:  random a0, 3
    addi a0, a0, FIRST_FILE
    mv a1, s9
    li a2, 4
    random a3, FILE_PAGES
    slli a3, a3, 12
    li a4, 0
    ecall
    j next

protect:
    random t0, 8                    # none once, read-only three times, and writable four times
    call set_rights
    mv a0, s9
    li a1, PAGE
    syscall SYS_mprotect
    j next

map_page:                           # a new mapping, in place of the page's old one
    mv s4, ra
    random t0, 16                   # read-only three times, and otherwise writable
    addi t0, t0, 1
    call set_rights
    mv a0, s9
    li a1, PAGE
    li a3, MAP_FIXED | MAP_PRIVATE
    random a4, 2
    random a5, FILE_PAGES
    random t0, 4
.if STAGE >= 7
    andi t1, t0, 1                  # half are shared, and the third file is there too
    beqz t1, 1f
    li a3, MAP_FIXED | MAP_SHARED
    random a4, 3
    j 2f
.endif
1:  li t1, 2                        # half of the private ones are zeros
    bgeu t0, t1, 2f
    ori a3, a3, MAP_ANONYMOUS
2:  addi a4, a4, FIRST_FILE
    syscall SYS_mmap2
    expect a0, s9
    jr s4

set_rights:                         # from t0: 0 is none, 1 to 3 read-only, and more is writable. It sets a2, s2 and s3
    not t1, s10
    and s2, s2, t1
    and s3, s3, t1
    li a2, PROT_NONE
    beqz t0, 1f
    or s3, s3, s10
    li a2, PROT_READ
    li t1, 4
    bltu t0, t1, 1f
    or s2, s2, s10
    li a2, PROT_READ | PROT_WRITE
1:  ret
