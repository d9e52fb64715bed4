# System-call names and macros for toy programs:   .include "pagewalk.inc"
#
# A macro that calls the kernel overwrites a0-a7, and leaves its result in a0. A result from
# -4095 to -1 is an error number, negated. Capitals below are constants; the rest are registers.

.equ PAGE, 4096

.equ SYS_print_int, 1
.equ SYS_print_string, 4
.equ SYS_read_int, 5
.equ SYS_read_string, 8
.equ SYS_sbrk, 9
.equ SYS_print_char, 11
.equ SYS_read_char, 12
.equ SYS_print_hex, 34
.equ SYS_print_binary, 35
.equ SYS_print_unsigned, 36

.equ SYS_ftruncate64, 46
.equ SYS_openat, 56
.equ SYS_close, 57
.equ SYS_llseek, 62
.equ SYS_read, 63
.equ SYS_write, 64
.equ SYS_exit, 93
.equ SYS_waitid, 95
.equ SYS_sched_yield, 124
.equ SYS_setpriority, 140
.equ SYS_getpid, 172
.equ SYS_brk, 214
.equ SYS_munmap, 215
.equ SYS_clone, 220
.equ SYS_execve, 221
.equ SYS_mmap2, 222
.equ SYS_mprotect, 226
.equ SYS_msync, 227
.equ SYS_mlock, 228
.equ SYS_munlock, 229
.equ SYS_mincore, 232

.equ PROT_NONE, 0
.equ PROT_READ, 1
.equ PROT_WRITE, 2
.equ PROT_EXEC, 4
.equ MAP_SHARED, 1
.equ MAP_PRIVATE, 2
.equ MAP_FIXED, 0x10
.equ MAP_ANONYMOUS, 0x20
.equ O_RDONLY, 0
.equ O_WRONLY, 1
.equ O_RDWR, 2
.equ O_CREAT, 0x40
.equ O_TRUNC, 0x200
.equ O_APPEND, 0x400

# syscall NUMBER: the arguments are already in a0-a5.
.macro syscall number
    li a7, \number
    ecall
.endm

# print "TEXT": the text is kept right after the code, so it seldom costs a page of its own.
.macro print text
    .pushsection .rodata
.Lprint\@:
    .ascii "\text"
.Lprinted\@:
    .popsection
    li a0, 1
    la a1, .Lprint\@
    la a2, .Lprinted\@
    sub a2, a2, a1
    syscall SYS_write
.endm

.macro print_int register
    mv a0, \register
    syscall SYS_print_int
.endm

.macro print_hex register
    mv a0, \register
    syscall SYS_print_hex
.endm

# exit STATUS
.macro exit status=0
    li a0, \status
    syscall SYS_exit
.endm

# fork: a0 is 0 in the child, and the child's pid in the parent.
.macro fork
    li a0, 17                       # SIGCHLD: a clone that shares nothing
    li a1, 0
    syscall SYS_clone
.endm

# wait: sleeps until a child has ended. a0 is 0, or -10 if there is no child.
.macro wait
    li a0, 0                        # P_ALL
    li a2, 0                        # no report wanted
    li a3, 4                        # WEXITED
    li a4, 0
    syscall SYS_waitid
.endm

.macro yield
    syscall SYS_sched_yield
.endm

# exec "NAME": becomes that file or shipped program. Returns only if it fails.
.macro exec name
    .pushsection .rodata
.Lexec\@:
    .asciz "\name"
    .popsection
    la a0, .Lexec\@
    li a1, 0
    li a2, 0
    syscall SYS_execve
.endm

# open "NAME", FLAGS: a0 is the file descriptor.
.macro open name, flags
    .pushsection .rodata
.Lopen\@:
    .asciz "\name"
    .popsection
    li a0, -100                     # AT_FDCWD
    la a1, .Lopen\@
    li a2, \flags
    li a3, 0644
    syscall SYS_openat
.endm

# map_memory BYTES, SHARING: a0 is the address of new pages of zeros.
.macro map_memory bytes, sharing=MAP_PRIVATE
    li a0, 0
    li a1, \bytes
    li a2, PROT_READ | PROT_WRITE
    li a3, \sharing | MAP_ANONYMOUS
    li a4, -1
    li a5, 0
    syscall SYS_mmap2
.endm

# map_file descriptor, BYTES, SHARING: a0 is the address of the file's first byte.
.macro map_file descriptor, bytes, sharing=MAP_SHARED
    mv a4, \descriptor
    li a0, 0
    li a1, \bytes
    li a2, PROT_READ | PROT_WRITE
    li a3, \sharing
    li a5, 0
    syscall SYS_mmap2
.endm

# seek descriptor, OFFSET, WHENCE: a0 is the new offset. WHENCE is 0 from the start, 2 from the end.
.macro seek descriptor, offset, whence=0
    mv a0, \descriptor
    li a1, 0
    li a2, \offset
    addi a3, sp, -8                 # the kernel puts the new offset just under the stack
    li a4, \whence
    syscall SYS_llseek
    lw a0, -8(sp)
.endm
