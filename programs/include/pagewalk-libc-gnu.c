// Functions of glibc's own that courses' programs call, and musl lacks.
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#ifdef PAGEWALK_PTHREAD_YIELD
extern int sched_yield(void);

__attribute__((weak)) int pthread_yield(void) {
    return sched_yield();
}
#endif

#ifdef PAGEWALK_ERROR
extern char *program_invocation_name;

static void report_error(int status, int number, const char *file, unsigned line, const char *format, va_list values) {
    fflush(stdout);
    if (file) fprintf(stderr, "%s:%s:%u: ", program_invocation_name, file, line);
    else fprintf(stderr, "%s: ", program_invocation_name);
    vfprintf(stderr, format, values);
    if (number) fprintf(stderr, ": %s", strerror(number));
    fputc('\n', stderr);
    if (status) exit(status);
}

__attribute__((weak)) void error(int status, int number, const char *format, ...) {
    va_list values;
    va_start(values, format);
    report_error(status, number, NULL, 0, format, values);
    va_end(values);
}

__attribute__((weak)) void error_at_line(int status, int number, const char *file, unsigned line, const char *format, ...) {
    va_list values;
    va_start(values, format);
    report_error(status, number, file, line, format, values);
    va_end(values);
}
#endif

// musl does not tell a handler the exit status. So for a program that calls on_exit, the linker sends each call
// of exit to __wrap_exit, including the one that follows main.
#ifdef PAGEWALK_ON_EXIT
extern _Noreturn void __real_exit(int);
extern int __cxa_atexit(void (*)(void *), void *, void *);

static int exit_status;

_Noreturn void __wrap_exit(int status) {
    exit_status = status;
    __real_exit(status);
}

typedef struct {
    void (*function)(int, void *);
    void *argument;
} ExitHandler;

static void run_exit_handler(void *data) {
    ExitHandler *handler = data;
    handler->function(exit_status, handler->argument);
}

// The handlers join those of atexit, so that all run in one order: the latest first.
__attribute__((weak)) int on_exit(void (*function)(int, void *), void *argument) {
    ExitHandler *handler = malloc(sizeof *handler);
    if (!handler) return -1;
    *handler = (ExitHandler){function, argument};
    return __cxa_atexit(run_exit_handler, handler, NULL);
}
#endif
