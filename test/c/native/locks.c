// A lock is carried along when its pages move or change, and a call that is refused has changed nothing.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>

#define PAGE 4096
#define RW (PROT_READ | PROT_WRITE)

static char *map(int pages, int protection, int flags) {
    return mmap(NULL, pages * PAGE, protection, MAP_PRIVATE | MAP_ANONYMOUS | flags, -1, 0);
}
static int resident(char *at, int pages) {
    unsigned char vector[16];
    int count = 0;
    mincore(at, pages * PAGE, vector);
    for (int i = 0; i < pages; i++) count += vector[i] & 1;
    return count;
}
// MS_INVALIDATE is refused for a locked page.
static int is_locked(char *at) { return msync(at, PAGE, MS_INVALIDATE) != 0 && errno == EBUSY; }
static int lacks_memory(int result) { return result == -1 && errno == ENOMEM; }

int main(void) {
    char *p = mremap(map(2, RW, MAP_LOCKED), 2 * PAGE, 6 * PAGE, MREMAP_MAYMOVE);
    printf("mremap: %d resident, last locked %d\n", resident(p, 6), is_locked(p + 5 * PAGE));
    char *target = map(7, PROT_NONE, 0);
    p = mremap(p, 6 * PAGE, 7 * PAGE, MREMAP_MAYMOVE | MREMAP_FIXED, target);
    printf("moved: %d resident, locked %d\n", resident(p, 7), is_locked(p));
    munmap(p, 7 * PAGE);

    p = map(4, PROT_NONE, MAP_LOCKED);
    mprotect(p, 4 * PAGE, RW);
    printf("mprotect: %d resident\n", resident(p, 4));
    munmap(p + 2 * PAGE, PAGE);
    int refused = lacks_memory(munlock(p, 4 * PAGE));
    printf("munlock over a hole: %d, before it %d, after it %d\n", refused, is_locked(p), is_locked(p + 3 * PAGE));
    munlock(p + 3 * PAGE, PAGE);
    refused = lacks_memory(mlock(p, 4 * PAGE));
    printf("mlock over a hole: %d, before it %d, after it %d\n", refused, is_locked(p), is_locked(p + 3 * PAGE));
    fflush(stdout);
    if (fork() == 0) return !printf("a child's copy is locked %d\n", is_locked(p));
    wait(NULL);
    mmap(p, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED, -1, 0);
    printf("a new mapping in its place is locked %d\n", is_locked(p));

    p = map(4, RW, 0);
    mlock(p, PAGE);
    refused = mremap(p, 4 * PAGE, 8 * PAGE, MREMAP_MAYMOVE) == MAP_FAILED && errno == EFAULT;
    printf("mremap of a range that is partly locked: %d, the rest locked %d\n", refused, is_locked(p + PAGE));
    printf("mlock of the largest length: %d, ", mlock(p + PAGE, -1));
    printf("locked %d\n", is_locked(p + PAGE));

    p = map(2, PROT_NONE, 0);
    mlockall(MCL_CURRENT | MCL_FUTURE);
    printf("mlockall: PROT_NONE is locked %d\n", is_locked(p));
    int segment = shmget(IPC_PRIVATE, 3 * PAGE, IPC_CREAT | 0600);
    p = shmat(segment, NULL, 0);
    shmctl(segment, IPC_RMID, NULL);
    printf("shmat: %d resident, locked %d\n", resident(p, 3), is_locked(p));
    munlockall();

    p = map(1, RW, 0);
    strcpy(p, "whole");
    int read_only = open("/dev/zero", O_RDONLY);
    refused = mmap(p, PAGE, RW, MAP_SHARED | MAP_FIXED, read_only, 0) == MAP_FAILED;
    printf("MAP_FIXED on a descriptor that may not be written: %d, %s\n", refused, p);
    refused = mmap(p, PAGE, RW, MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED | MAP_HUGETLB, -1, 0) == MAP_FAILED;
    printf("MAP_FIXED with no huge page: %d, %s\n", refused, p);

    p = map(2000, PROT_NONE, 0);
    setrlimit(RLIMIT_DATA, &(struct rlimit){4 << 20, 4 << 20});
    printf("mprotect past RLIMIT_DATA: %d\n", lacks_memory(mprotect(p, 2000 * PAGE, RW)));
}
