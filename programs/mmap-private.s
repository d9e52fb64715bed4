# A private mapping shares the file's page until the first store, and the file never changes.
#
# Look for two mappings finding the same frame in the page cache, and for the copy-on-write fault
# that gives the private one a frame of its own.
.include "pagewalk.inc"

.section .rodata
word:   .ascii "cat\n"

.text
_start:
    open "pet.txt", O_RDWR | O_CREAT | O_TRUNC
    mv s0, a0
    la a1, word
    li a2, 4
    syscall SYS_write
    map_file s0, PAGE, MAP_PRIVATE
    mv s1, a0
    map_file s0, PAGE, MAP_SHARED
    mv s2, a0

    lb t0, 0(s2)                    # a minor fault: write() left the page in the cache
    lb t0, 0(s1)                    # the same frame, but read-only here
    li t0, 'b'
    sb t0, 0(s1)                    # copied

    print "the private mapping has "
    mv a0, s1
    syscall SYS_print_string
    print "the file still has "
    mv a0, s2
    syscall SYS_print_string
    exit
