# Address-space layout randomisation: the stack, the heap and the mappings move, and the code does not.
#
# The seed chooses the places, so a run can be repeated. Compare:
#
#     pagewalk run aslr -q --seed 1
#     pagewalk run aslr -q --seed 2
#     pagewalk run aslr -q --no-aslr
# pagewalk: --aslr
.include "pagewalk.inc"

_start:
    print "code     "
    la t0, _start                   # a static program is linked for one address
    print_hex t0

    print "\nheap     "
    li a0, 0
    syscall SYS_brk
    print_hex a0

    print "\nmapping  "
    map_memory PAGE
    print_hex a0

    print "\nstack    "
    print_hex sp
    print "\n"
    exit
