// Which error a call gives, where it has more than one reason to fail.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define SHOW(call) (errno = 0, (void)(call), printf("%s: errno %d\n", #call, errno))

int main(void) {
    char too_long[301] = {0};
    char longest[256] = {0};
    char *arguments[] = {"name", NULL};
    struct stat status;
    memset(too_long, 'a', 300);
    memset(longest, 'a', 255);
    SHOW(open(too_long, O_RDONLY));
    SHOW(open(too_long, O_RDWR | O_CREAT, 0600));
    SHOW(open(longest, O_RDONLY));
    SHOW(stat(too_long, &status));
    SHOW(access(too_long, F_OK));
    SHOW(unlink(too_long));
    SHOW(mkdir(too_long, 0700));
    SHOW(truncate(too_long, 0));
    SHOW(execv(too_long, arguments));
    SHOW(memfd_create(longest, 0));
    SHOW(memfd_create(longest + 6, 0));

    int anonymous = MAP_PRIVATE | MAP_ANONYMOUS;
    SHOW(mmap(NULL, 4096, PROT_READ, -1, -1, 0));
    SHOW(mmap(NULL, 0, PROT_READ, anonymous | MAP_HUGETLB, -1, 0));
    SHOW(mmap(NULL, 4096, PROT_READ, anonymous | MAP_HUGETLB | (13 << 26), -1, 0));
    SHOW(mmap(NULL, 4096, PROT_READ, MAP_ANONYMOUS | MAP_HUGETLB, -1, 0));
    SHOW(mmap(NULL, 4096, PROT_READ, MAP_PRIVATE, -1, 0));
}
