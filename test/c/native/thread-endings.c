// Signals, cancellation, fork, execve and exit, from threads other than the first.
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

static char *program;
static pthread_t handled_in;
static volatile int was_handled;
static sigset_t usr2;

static void handle(int signal) {
    handled_in = pthread_self();
    was_handled = 1;
}
static void tidy(void *words) { puts(words); }

static void *await_handler(void *_) {
    while (!was_handled) usleep(100);
    return NULL;
}
static void *await_usr2(void *_) {
    int signal;
    sigwait(&usr2, &signal);
    printf("sigwait has SIGUSR2 %d\n", signal == SIGUSR2);
    return NULL;
}
static void *sleep_for_ever(void *_) {
    pthread_cleanup_push(tidy, "cleaned up");
    for (;;) pause();
    pthread_cleanup_pop(0);
}
static void *forks(void *_) {
    int status;
    if (fork() == 0) _exit(6);
    wait(&status);
    exit(WEXITSTATUS(status) + 1);
}
static void *execs(void *_) { return (void *)(long)execl(program, program, "again", NULL); }
static void *exits(void *_) { exit(3); }
static void *crashes(void *nothing) { return *(void **)nothing; }
static void *outlives(void *first) {
    pthread_join(*(pthread_t *)first, NULL);
    puts("the first thread has gone");
    return NULL;
}

static void in_child(const char *name, void *(*act)(void *)) {
    static pthread_t first, other;
    int status;
    if (fork() == 0) {
        first = pthread_self();
        pthread_create(&other, NULL, act, act == outlives ? &first : NULL);
        if (act == outlives) pthread_exit(NULL);
        for (;;) pause();
    }
    wait(&status);
    if (WIFEXITED(status)) printf("%s: status %d\n", name, WEXITSTATUS(status));
    else printf("%s: signal %d\n", name, WTERMSIG(status));
}

int main(int argc, char **argv) {
    if (argc > 1) return 9;
    program = argv[0];
    setvbuf(stdout, NULL, _IONBF, 0);
    pthread_t thread;
    void *result;

    signal(SIGUSR1, handle);
    pthread_create(&thread, NULL, await_handler, NULL);
    pthread_kill(thread, SIGUSR1);
    while (!was_handled) usleep(100);
    printf("handled in its thread %d\n", pthread_equal(handled_in, thread) != 0);
    pthread_join(thread, NULL);

    sigaddset(&usr2, SIGUSR2);
    pthread_sigmask(SIG_BLOCK, &usr2, NULL);
    pthread_create(&thread, NULL, await_usr2, NULL);
    kill(getpid(), SIGUSR2);
    pthread_join(thread, NULL);

    pthread_create(&thread, NULL, sleep_for_ever, NULL);
    usleep(20000);
    pthread_cancel(thread);
    pthread_join(thread, &result);
    printf("cancelled %d\n", result == PTHREAD_CANCELED);

    in_child("fork", forks);
    in_child("execve", execs);
    in_child("exit", exits);
    in_child("crash", crashes);
    in_child("pthread_exit", outlives);
}
