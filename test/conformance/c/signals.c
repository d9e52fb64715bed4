// Signals: masks, alarms, interrupted calls, stopped children and an overflowing stack.
#define _GNU_SOURCE
#include <setjmp.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/resource.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include "show.h"

static volatile int count, value;
static int ends[2];
static sigjmp_buf escape;

static void on_signal(int signal) { count++; }
static void on_info(int signal, siginfo_t *info, void *context) { value = info->si_value.sival_int; }
static void feed_pipe(int signal) { write(ends[1], "x", 1); }
static void on_overflow(int signal) {
    stack_t stack;
    sigaltstack(NULL, &stack);
    siglongjmp(escape, 1 + stack.ss_flags);
}
static int recurse(int depth) {
    volatile char frame[50000];
    frame[0] = depth;
    return recurse(depth + 1) + frame[0];
}
static void handle(int signal, void (*handler)(int), int flags) {
    sigaction(signal, &(struct sigaction){.sa_handler = handler, .sa_flags = flags}, NULL);
}
static void alarm_soon(void) { setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 300000}}, NULL); }

int main(void) {
    sigset_t set, none, pending;
    siginfo_t info;
    int status;
    char byte;
    SHOW(sigaction(SIGKILL, &(struct sigaction){.sa_handler = on_signal}, NULL));
    SHOW(kill(getpid(), 99));
    SHOW(kill(getpid(), 0));
    handle(SIGUSR1, on_signal, 0);
    sigemptyset(&none);
    sigemptyset(&set);
    sigaddset(&set, SIGUSR1);
    sigprocmask(SIG_BLOCK, &set, NULL);
    raise(SIGUSR1);
    raise(SIGUSR1);
    sigpending(&pending);
    SHOW(sigismember(&pending, SIGUSR1) * 10 + count);
    SHOW(sigsuspend(&none));
    SHOW(count);
    raise(SIGUSR1);
    SHOW(sigwaitinfo(&set, &info));
    SHOW(sigtimedwait(&set, &info, &(struct timespec){0, 1000}));
    sigaction(SIGRTMIN, &(struct sigaction){.sa_sigaction = on_info, .sa_flags = SA_SIGINFO}, NULL);
    sigqueue(getpid(), SIGRTMIN, (union sigval){.sival_int = 77});
    SHOW(value);

    handle(SIGALRM, on_signal, 0);
    SHOW(alarm(100));
    SHOW(alarm(0));
    alarm_soon();
    SHOW(pause());
    struct timespec left;
    alarm_soon();
    SHOW(nanosleep(&(struct timespec){5, 0}, &left));
    SHOW(left.tv_sec);
    pipe(ends);
    alarm_soon();
    SHOW(read(ends[0], &byte, 1));
    handle(SIGALRM, feed_pipe, SA_RESTART);
    alarm_soon();
    SHOW(read(ends[0], &byte, 1));

    int child = fork();
    while (child == 0) pause();
    SHOW(waitid(P_PID, child, &info, WSTOPPED | WNOHANG));
    SHOW(waitid(P_PID, child, &info, WEXITED | 0x100));
    kill(child, SIGSTOP);
    waitpid(child, &status, WUNTRACED);
    SHOW(WIFSTOPPED(status) * WSTOPSIG(status));
    kill(child, SIGCONT);
    waitpid(child, &status, WCONTINUED);
    SHOW(WIFCONTINUED(status));
    kill(child, SIGTERM);
    waitpid(child, &status, 0);
    SHOW(WTERMSIG(status));
    count = 0;
    handle(SIGCHLD, on_signal, SA_RESTART | SA_RESETHAND);
    if (fork() == 0) abort();
    struct rusage usage;
    wait4(-1, &status, 0, &usage);
    SHOW(WTERMSIG(status) * 10 + count);
    SHOW(usage.ru_minflt > 0);
    handle(SIGCHLD, SIG_IGN, 0);
    if (fork() == 0) _exit(0);
    SHOW(wait(NULL));

    SHOW(sigaltstack(&(stack_t){.ss_sp = &byte, .ss_size = 100}, NULL));
    sigaltstack(&(stack_t){.ss_sp = malloc(65536), .ss_size = 65536}, NULL);
    handle(SIGSEGV, on_overflow, SA_ONSTACK);
    setrlimit(RLIMIT_STACK, &(struct rlimit){1 << 20, 1 << 20});
    int how = sigsetjmp(escape, 1);
    if (how == 0) recurse(0);
    SHOW(how);
    return 0;
}
