// Copy-on-write, measured with getrusage: reading after a fork is free, and each first write faults.
// pagewalk: brief
#include <stdio.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGES 4
static _Alignas(4096) char data[PAGES][4096];

static long faults(void) {
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    return usage.ru_minflt + usage.ru_majflt;
}

int main(void) {
    for (int page = 0; page < PAGES; page++)
        data[page][0] = 'p';

    if (fork() == 0) {
        int same = 0;
        long start = faults();
        for (int page = 0; page < PAGES; page++)
            same += data[page][0] == 'p';
        long after_reading = faults();
        for (int page = 0; page < PAGES; page++)
            data[page][0] = 'c';
        long after_writing = faults();
        printf("child: read %d pages with %ld faults\n", same, after_reading - start);
        printf("child: wrote them with %ld faults\n", after_writing - after_reading);
        return 0;
    }
    wait(NULL);
    printf("parent: still sees '%c'\n", data[0][0]);
    return 0;
}
