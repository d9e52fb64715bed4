// Pipes: their end, their size, SIGPIPE, and a transfer much larger than they hold.
#define _GNU_SOURCE
#include <fcntl.h>
#include <signal.h>
#include <sys/ioctl.h>
#include <sys/wait.h>
#include <unistd.h>
#include "show.h"

static unsigned char block[200000];

int main(void) {
    int ends[2], status, waiting;
    SHOW(pipe2(ends, 1));
    SHOW(pipe2(ends, O_NONBLOCK));
    SHOW(read(ends[0], block, 1));
    SHOW(write(ends[0], block, 1));
    SHOW(lseek(ends[0], 0, SEEK_SET));
    SHOW(write(ends[1], block, sizeof block));
    SHOW(write(ends[1], block, 1));
    SHOW(ioctl(ends[0], FIONREAD, &waiting) + waiting);

    pipe(ends);
    if (fork() == 0) {
        for (unsigned i = 0; i < sizeof block; i += 97) block[i] = i;
        _exit(write(ends[1], block, sizeof block) != sizeof block);
    }
    close(ends[1]);
    unsigned total = 0, sum = 0;
    for (int count; (count = read(ends[0], block + total, sizeof block - total)) > 0;) total += count;
    for (unsigned i = 0; i < total; i += 97) sum = sum * 31 + block[i];
    SHOW(read(ends[0], block, 1));
    wait(&status);
    printf("%u bytes, sum %u, status %d\n", total, sum, status);

    pipe(ends);
    close(ends[0]);
    fflush(stdout);
    if (fork() == 0) {
        signal(SIGPIPE, SIG_DFL);
        _exit(write(ends[1], "x", 1));
    }
    wait(&status);
    SHOW(WTERMSIG(status));
    signal(SIGPIPE, SIG_IGN);
    SHOW(write(ends[1], "x", 1));
    return 0;
}
