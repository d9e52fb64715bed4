// Who is woken, and in which order: futexes, semaphores, pipes and signals, among threads and processes.
#define _GNU_SOURCE
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/sem.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

static void nap(int milliseconds) { usleep(1000 * milliseconds); }

static pthread_t start(void *(*body)(void *), long argument) {
    pthread_t thread;
    pthread_create(&thread, NULL, body, (void *)argument);
    nap(20);
    return thread;
}

static int status_of(pid_t child) {
    int status;
    waitpid(child, &status, 0);
    return WIFSIGNALED(status) ? 128 + WTERMSIG(status) : WEXITSTATUS(status);
}

static void *kill_then_write(void *signal) {
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, NULL);
    kill(getpid(), (long)signal);
    write(1, "still alive\n", 12);
    return NULL;
}

static void fatal_signals(void) {
    int signals[] = {SIGKILL, SIGTERM};
    for (int i = 0; i < 2; i++) {
        pid_t child = fork();
        if (child == 0) _exit(pthread_join(start(kill_then_write, signals[i]), NULL));
        printf("a thread sends signal %d to its process: status %d\n", signals[i], status_of(child));
    }

    pid_t child = fork();
    if (child == 0) for (;;) pause();
    nap(20);
    kill(child, SIGTERM);
    kill(child, SIGHUP);
    printf("SIGTERM and then SIGHUP: status %d\n", status_of(child));

    int ends[2];
    char byte;
    pipe(ends);
    child = fork();
    if (child == 0) {
        close(ends[1]);
        if (vfork() == 0) _exit(read(ends[0], &byte, 1));
        _exit(0);
    }
    nap(20);
    kill(child, SIGTERM);
    printf("SIGTERM during vfork: status %d\n", status_of(child));
    close(ends[0]);
    close(ends[1]);
}

static sem_t posix_semaphore;
static int set_of_semaphores;
static int pipe_ends[2];
static int turns[3];

static void change(int amount) { semop(set_of_semaphores, &(struct sembuf){0, amount, 0}, 1); }

static void *take_posix(void *index) {
    for (;;) if (sem_wait(&posix_semaphore) == 0) turns[(long)index]++;
}

static void *take_system_v(void *index) {
    for (;; turns[(long)index]++) change(-1);
}

static void *take_byte(void *index) {
    for (char byte;; turns[(long)index]++) read(pipe_ends[0], &byte, 1);
}

static void post_posix(void) { sem_post(&posix_semaphore); }
static void post_system_v(void) { change(1); }
static void post_byte(void) { write(pipe_ends[1], "x", 1); }

static void order_of_arrival(const char *name, void *(*take)(void *), void (*post)(void)) {
    if (fork() != 0) return (void)wait(NULL);
    sem_init(&posix_semaphore, 0, 0);
    set_of_semaphores = semget(IPC_PRIVATE, 1, 0600);
    pipe(pipe_ends);
    for (long i = 0; i < 3; i++) start(take, i);
    for (int i = 0; i < 30; i++) {
        post();
        nap(10);
    }
    printf("%s: %d %d %d\n", name, turns[0], turns[1], turns[2]);
    semctl(set_of_semaphores, 0, IPC_RMID);
    _exit(0);
}

static void posted_by_child(int is_shared) {
    sem_t *semaphore = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    sem_init(semaphore, is_shared, 0);
    if (fork() == 0) {
        nap(30);
        _exit(sem_post(semaphore));
    }
    struct timespec limit;
    clock_gettime(CLOCK_REALTIME, &limit);
    limit.tv_sec++;
    int result = sem_timedwait(semaphore, &limit);
    printf("pshared %d: %s\n", is_shared, result == 0 ? "woken" : "not woken");
    wait(NULL);
}

static void *read_pipe(void *unused) {
    char bytes[8];
    return (void *)read(pipe_ends[0], bytes, sizeof bytes);
}

static void *fill_pipe(void *unused) {
    static char bytes[100000];
    return (void *)write(pipe_ends[1], bytes, sizeof bytes);
}

static void closed_meanwhile(void) {
    void *result;
    pipe(pipe_ends);
    pthread_t thread = start(read_pipe, 0);
    close(pipe_ends[0]);
    write(pipe_ends[1], "abc", 3);
    pthread_join(thread, &result);
    signal(SIGPIPE, SIG_IGN);
    printf("the read gives %ld, and the next write %ld\n", (long)result, (long)write(pipe_ends[1], "d", 1));
    close(pipe_ends[1]);

    pipe(pipe_ends);
    thread = start(fill_pipe, 0);
    dup2(pipe_ends[0], pipe_ends[1]);
    long total = 0;
    static char bytes[4096];
    for (long size; (size = read(pipe_ends[0], bytes, sizeof bytes)) > 0;) total += size;
    pthread_join(thread, &result);
    printf("the write gives %ld, and %ld arrive\n", (long)result, total);
}

static char taken[8];

static void note(int signal) { strcat(taken, signal == SIGUSR1 ? "1" : "2"); }

static void pending_twice(int to_process, int to_thread) {
    sigset_t both;
    sigemptyset(&both);
    sigaddset(&both, SIGUSR1);
    sigaddset(&both, SIGUSR2);
    struct sigaction action = {.sa_handler = note, .sa_mask = both};
    sigaction(SIGUSR1, &action, NULL);
    sigaction(SIGUSR2, &action, NULL);
    sigprocmask(SIG_BLOCK, &both, NULL);
    taken[0] = 0;
    for (int i = 0; i < 2; i++) {
        kill(getpid(), to_process);
        raise(to_thread);
    }
    sigprocmask(SIG_UNBLOCK, &both, NULL);
    printf("kill %d and raise %d, twice each: handlers %s\n", to_process, to_thread, taken);
}

int main(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
    fatal_signals();
    order_of_arrival("POSIX semaphore", take_posix, post_posix);
    order_of_arrival("System V semaphore", take_system_v, post_system_v);
    order_of_arrival("pipe", take_byte, post_byte);
    posted_by_child(0);
    posted_by_child(1);
    closed_meanwhile();
    pending_twice(SIGUSR1, SIGUSR1);
    pending_twice(SIGUSR1, SIGUSR2);
}
