// System V semaphores between a parent and a child, and what /proc says of a zombie.
#define _GNU_SOURCE
#include <fcntl.h>
#include <sched.h>
#include <stdint.h>
#include <string.h>
#include <sys/select.h>
#include <sys/sem.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>
#include "show.h"

static int change(int id, int index, int by, int flags) {
    return semop(id, &(struct sembuf){.sem_num = index, .sem_op = by, .sem_flg = flags}, 1);
}

int main(void) {
    int id = semget(IPC_PRIVATE, 2, 0600);
    SHOW(semctl(id, 0, SETVAL, 1));
    SHOW(change(id, 1, -1, IPC_NOWAIT));
    SHOW(change(id, 0, 0, IPC_NOWAIT));
    int child = fork();
    if (child == 0) _exit(change(id, 0, -1, SEM_UNDO) + change(id, 1, 3, 0));
    SHOW(change(id, 1, -1, 0));
    SHOW(change(id, 0, -1, 0));
    SHOW(semctl(id, 1, GETVAL));
    SHOW(semctl(id, 0, IPC_RMID));
    SHOW(change(id, 0, 1, 0));

    siginfo_t info;
    waitid(P_PID, child, &info, WEXITED | WNOWAIT);
    char path[40], line[200], state;
    sprintf(path, "/proc/%d/status", child);
    for (FILE *status = fopen(path, "r"); fgets(line, sizeof line, status);)
        if (strncmp(line, "State", 5) == 0) printf("%s", line);
    long minor;
    fscanf(fopen("/proc/self/stat", "r"), "%*d %*s %c %*d %*d %*d %*d %*d %*u %ld", &state, &minor);
    printf("%c %d\n", state, minor > 0);
    uint64_t entry;
    SHOW(fread(&entry, 8, 1, fopen("/proc/self/pagemap", "rb")));

    struct stat file;
    close(creat("short", 0600));
    SHOW(truncate("short", 10) + stat("short", &file) + file.st_size);
    SHOW(select(0, 0, 0, 0, &(struct timeval){0, 1000}));
    SHOW(sched_getcpu() >= 0);
    return 0;
}
