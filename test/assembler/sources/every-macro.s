# Uses every macro of the include file. Linux lacks RARS's console calls, so print_int and print_hex
# are tested apart.
.include "pagewalk.inc"

main:
    print "start, with a comma; a # and a \"quote\"\n"
    map_memory 2 * PAGE
    mv s0, a0
    map_memory PAGE, MAP_SHARED
    mv s1, a0
    fork
    bnez a0, parent
    li t0, 'c'
    sb t0, (s0)
    sb t0, (s1)
    yield
    print "child\n"
    exit

parent:
    wait
    bnez a0, wrong
    lb t0, (s0)
    bnez t0, wrong
    lb t0, (s1)
    beqz t0, wrong
    print "private page untouched, shared page written\n"
    wait
    li t0, -10
    bne a0, t0, wrong

    open "notes.txt", O_RDWR | O_CREAT | O_TRUNC
    mv s2, a0
    la a1, text
    li a2, 5
    syscall SYS_write
    map_file s2, PAGE
    mv a1, a0
    li a0, 1
    li a2, 5
    syscall SYS_write

    exec "no-such-program"
    li t0, -2
    bne a0, t0, wrong
    exit 42
wrong:
    exit 1

.data
text: .ascii "file\n"
