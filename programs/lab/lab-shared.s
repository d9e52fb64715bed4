# Stage 7: parent and child take turns with ten pages of shared memory, in too few frames.
# pagewalk: --frames 9
.include "lab.inc"
.equ PAGES, 10

.text
_start:
    reseed
    map_memory PAGES * PAGE, MAP_SHARED
    mv s0, a0
    map_memory PAGE, MAP_SHARED     # the notes, and after them whose turn it is
    mv s1, a0
    call work                       # some pages are touched before the fork, and some only after it
    fork
    snez s2, a0                     # 0 in the child, 1 in the parent
    reseed
    li s3, 6
1:  lw t0, 64(s1)
    beq t0, s2, 2f
    yield
    j 1b
2:  call work
    xori t0, s2, 1
    sw t0, 64(s1)
    addi s3, s3, -1
    bnez s3, 1b
    beqz s2, 3f
    wait
    call work
3:  exit

work:
    mv a0, s0
    li a1, PAGES
    mv a2, s1
    li a3, 8
    li a4, 50
    j stir_pages
