# The same work takes many times as long once its pages outgrow the 1,024 frames.
#
# It goes round as many pages as its argument says, and adds 1 to each of their words,
# until it has been through 32 MiB. Watch swap begin:
#
#     pagewalk run cliff -q --vmstat 100000000 -- 1280
# pagewalk: --cpu i7-6700
# pagewalk: brief
.include "pagewalk.inc"
.include "pages.inc"
.equ VISITS, 8192

_start:
    map_pages 512
    slli s1, s1, 12
    add s1, s1, s0          # the end of the pages
    li s2, VISITS
    li s3, PAGE
round:
    mv t0, s0
page:
    add t1, t0, s3
word:
    lw t2, 0(t0)
    addi t2, t2, 1
    sw t2, 0(t0)
    addi t0, t0, 4
    bne t0, t1, word
    addi s2, s2, -1
    beqz s2, done
    bne t0, s1, page
    j round
done:
    print "went through 32 MiB\n"
    exit
