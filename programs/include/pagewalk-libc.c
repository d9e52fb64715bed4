// Linked into every C program, to make musl do what glibc does where a course's programs would notice.
// musl's brk and sbrk refuse to move the break, and on RV32 its vfork is a fork. The ones here are
// weak, so a program may define its own.

#if __STDC_HOSTED__ && __has_include(<stdio_ext.h>)
#include <stdio.h>
#endif

extern int *__errno_location(void) __attribute__((weak));

// Tells the kernel that the program is moving the break, and not musl's malloc.
#define OWN_BREAK 0x6b726273

static char *move_break(char *wanted) {
    register char *a0 __asm__("a0") = wanted;
    register long a1 __asm__("a1") = OWN_BREAK;
    register long a7 __asm__("a7") = 214;
    __asm__ volatile("ecall" : "+r"(a0) : "r"(a1), "r"(a7) : "memory");
    return a0;
}

__attribute__((used)) static int pagewalk_fail(int error) {
    if (__errno_location) *__errno_location() = error;
    return -1;
}

__attribute__((weak)) int brk(void *end) {
    return move_break(end) == end ? 0 : pagewalk_fail(12);  // ENOMEM
}

__attribute__((weak)) void *sbrk(long change) {
    char *old = move_break(0);
    return change == 0 || brk(old + change) == 0 ? old : (void *)-1;
}

// The child runs on its parent's stack, so this may keep nothing there.
__attribute__((weak, naked)) int vfork(void) {
    __asm__("li a0, 0x4111\n li a1, 0\n li a7, 220\n ecall\n"
            "bltz a0, 1f\n ret\n"
            "1: neg a0, a0\n tail pagewalk_fail");
}

// Only musl defines this. It sends the first line at once even to a pipe, and reads without showing a prompt.
#ifdef __DEFINED_FILE
extern int __flbf(FILE *), isatty(int);
// A program that never calls free would get another malloc, which moves the break.
extern void free(void *);
__attribute__((used, retain)) static void (*const keep_free)(void *) = free;

typedef size_t Reader(FILE *, unsigned char *, size_t);
static Reader *read_stdin;

static size_t prompt_and_read(FILE *file, unsigned char *buffer, size_t size) {
    if (__flbf(stdout)) fflush(stdout);
    return read_stdin(file, buffer, size);
}

__attribute__((constructor)) static void buffer_like_glibc(void) {
    Reader **reader = (Reader **)stdin + 8;  // the ninth word of a FILE
    read_stdin = *reader;
    *reader = prompt_and_read;
    if (!isatty(1)) setvbuf(stdout, NULL, _IOFBF, 0);
    *__errno_location() = 0;
}

// Each of these is compiled only for a program that names it.
#include "pagewalk-libc-gnu.c"
#ifdef PAGEWALK_QSORT
#include "pagewalk-libc-sort.c"
#endif
#endif
