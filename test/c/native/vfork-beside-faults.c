// One thread goes round more pages than there are frames, for ever, while another uses vfork.
#include <pthread.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

static volatile char pages[12][4096];

static void *store_for_ever(void *unused) {
    for (;;)
        for (int page = 0; page < 12; page++) pages[page][0]++;
}

int main(void) {
    pthread_t thread;
    pthread_create(&thread, NULL, store_for_ever, NULL);
    for (int round = 1; round <= 3; round++) {
        int status;
        if (vfork() == 0) _exit(round);
        wait(&status);
        printf("child %d\n", WEXITSTATUS(status));
    }
}
