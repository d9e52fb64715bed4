# A switch between threads keeps the TLB, and a switch between processes empties it.
#
# Two workers each read the same 16 pages and then yield, 100 times over. Compare the TLB misses of:
#
#     pagewalk run threads
#     pagewalk run threads --watch none -- processes
#
# With --asid the processes keep their entries too.
# pagewalk: brief
.include "pagewalk.inc"
.equ PAGES, 16
.equ ROUNDS, 100
.equ LIKE_PTHREAD_CREATE, 0x10f00   # CLONE_VM | CLONE_FS | CLONE_FILES | CLONE_SIGHAND | CLONE_THREAD

_start:
    lw s2, 0(sp)                    # argc
    map_memory PAGES * PAGE
    mv s0, a0
    call read_pages                 # takes the page faults first
    li t0, 1
    bgt s2, t0, processes
    print "two threads take turns; add '-- processes' for two processes\n"
    li a0, LIKE_PTHREAD_CREATE
    li a1, 0                        # the new thread needs no stack of its own, since it uses none
    syscall SYS_clone
    j work
processes:
    print "two processes take turns\n"
    fork

work:
    li s1, ROUNDS
round:
    call read_pages
    yield
    addi s1, s1, -1
    bnez s1, round
    exit                            # ends this thread; a process ends with its last one

read_pages:
    mv t0, s0
    li t1, PAGES
    li t3, PAGE
visit:
    lw t2, 0(t0)
    add t0, t0, t3
    addi t1, t1, -1
    bnez t1, visit
    ret
