// What glibc has and musl lacks.
#define _GNU_SOURCE
#include <errno.h>
#include <error.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/cdefs.h>
#include <sys/wait.h>
#include <unistd.h>

static void with_status(int status, void *name) { printf("%s sees %d\n", (char *)name, status); }
static void plain(void) { puts("atexit"); }

static int tries;
static int interrupted_twice(void) {
    errno = EINTR;
    return ++tries < 3 ? -1 : 5;
}

int main(void) {
    dup2(1, 2);
    program_invocation_name = "gnu";
    on_exit(with_status, "first");
    atexit(plain);
    on_exit(with_status, "last");

    pthread_mutex_t recursive = PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP;
    pthread_mutex_t checked = PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP;
    pthread_mutex_lock(&recursive);
    pthread_mutex_lock(&checked);
    printf("again: %d %d\n", pthread_mutex_lock(&recursive), pthread_mutex_lock(&checked) == EDEADLK);
    printf("yield: %d\n", pthread_yield());
    printf("retry: %ld\n", TEMP_FAILURE_RETRY(interrupted_twice()));
    off64_t place = lseek64(-1, 0, SEEK_SET);
    printf("lseek64: %d\n", (int)place);

    error(0, ENOENT, "no %s", "file");
    error_at_line(0, 0, "input", 12, "bad line");
    if (fork() == 0) error(3, 0, "the child gives up");
    wait(NULL);
    if (fork() == 0) return 4;
    wait(NULL);
}
