// Flags and errors of mmap, mremap and madvise; vfork; and what /proc says of a mapping.
#define _GNU_SOURCE
#include <fcntl.h>
#include <semaphore.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/wait.h>
#include <unistd.h>
#include "show.h"

#define PAGE 4096
#define RW (PROT_READ | PROT_WRITE)
#define ANON (MAP_PRIVATE | MAP_ANONYMOUS)

static int child_sees(char *address) {
    int status;
    if (fork() == 0) _exit(*address);
    wait(&status);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 1000 + WTERMSIG(status);
}

static void show_rights(void *address) {
    char line[256], rights[5];
    unsigned long start, end;
    FILE *maps = fopen("/proc/self/maps", "r");
    while (fgets(line, sizeof line, maps) && sscanf(line, "%lx-%lx %4s", &start, &end, rights) == 3)
        if (start <= (uintptr_t)address && (uintptr_t)address < end) printf("%s%s\n", rights, strstr(line, "[stack]") ? " stack" : "");
    fclose(maps);
}

static int is_present_or_swapped(void *address) {
    uint64_t entry;
    pread(open("/proc/self/pagemap", O_RDONLY), &entry, 8, (uintptr_t)address / PAGE * 8);
    return entry >> 62 != 0;
}

int main(void) {
    TRY(mmap(0, 0, RW, ANON, -1, 0));
    TRY(mmap(0, PAGE, RW, MAP_ANONYMOUS, -1, 0));
    TRY(mmap(0, PAGE, RW, MAP_SHARED_VALIDATE | MAP_ANONYMOUS, -1, 0));
    TRY(mmap(0, PAGE, RW, MAP_SHARED | MAP_ANONYMOUS | MAP_GROWSDOWN, -1, 0));
    TRY(mmap(0, PAGE, RW, ANON | MAP_NORESERVE | MAP_STACK, -1, 0));
    char *eager = mmap(0, PAGE, RW, ANON | MAP_POPULATE, -1, 0), *pages = mmap(0, 4 * PAGE, RW, ANON, -1, 0);
    SHOW(is_present_or_swapped(eager));
    SHOW(is_present_or_swapped(pages));
    TRY(mmap(pages, PAGE, RW, ANON | MAP_FIXED_NOREPLACE, -1, 0));
    SHOW(mprotect(pages + 3 * PAGE, PAGE, PROT_READ));
    show_rights(pages);
    show_rights(pages + 3 * PAGE);
    show_rights(main);
    show_rights(&pages);

    strcpy(pages, "first");
    strcpy(pages + 2 * PAGE, "third");
    TRY(mremap(pages, 3 * PAGE, 9 * PAGE, 0));
    TRY(mremap(pages + 1, PAGE, PAGE, 0));
    TRY(mremap(pages, 4 * PAGE, 9 * PAGE, MREMAP_MAYMOVE));
    char *moved = mremap(pages, 3 * PAGE, 900 * PAGE, MREMAP_MAYMOVE);
    printf("%d %s %s %d\n", moved != pages, moved, moved + 2 * PAGE, moved[899 * PAGE]);
    SHOW(msync(pages, PAGE, MS_ASYNC));
    SHOW(mremap(moved, 900 * PAGE, 3 * PAGE, 0) == moved);
    SHOW(madvise(moved, 4 * PAGE, MADV_NORMAL));
    SHOW(madvise(moved, PAGE, 77));
    SHOW(madvise(moved, 3 * PAGE, MADV_WILLNEED));
    SHOW(madvise(moved, PAGE, MADV_WIPEONFORK) + child_sees(moved));
    SHOW(madvise(moved, PAGE, MADV_DONTFORK) + child_sees(moved));
    SHOW(madvise(moved, PAGE, MADV_DONTNEED) + moved[0]);
    SHOW(moved[2 * PAGE]);

    int id = shmget(IPC_PRIVATE, 5000, IPC_CREAT | 0600);
    struct shmid_ds info;
    TRY(shmget(0x70770001, 100, 0));
    sem_t *ready = shmat(id, 0, 0);
    char *again = shmat(id, 0, SHM_RDONLY);
    SHOW(shmctl(id, IPC_RMID, 0));
    shmctl(id, IPC_STAT, &info);
    printf("%d %d %o %d\n", (int)info.shm_segsz, (int)info.shm_nattch, info.shm_perm.mode, info.shm_cpid == getpid());
    show_rights(again);
    sem_init(ready, 1, 0);
    SHOW(sem_timedwait(ready, &(struct timespec){0, 1}));
    if (fork() == 0) {
        usleep(100000);
        strcpy((char *)ready + 4500, "from the child");
        _exit(sem_post(ready));
    }
    sem_wait(ready);
    puts(again + 4500);
    wait(NULL);
    SHOW(shmdt(again + PAGE));
    SHOW(shmdt(again) + shmdt(ready));
    SHOW(shmctl(id, IPC_STAT, &info));

    static volatile int borrowed;
    if (vfork() == 0) {
        borrowed = 5;
        _exit(0);
    }
    SHOW(borrowed);
    char *small = malloc(100), *start = sbrk(0);
    SHOW((char *)sbrk(3 * PAGE) - start);
    memset(start, 1, 3 * PAGE);
    for (int i = 0; i < 300; i++) *(char *)malloc(1 + i * 7) = 2;
    SHOW(memchr(start, 2, 3 * PAGE) == NULL && start[0] == 1 && small != NULL);
    setrlimit(RLIMIT_AS, &(struct rlimit){64 << 20, 64 << 20});
    SHOW(malloc(100 << 20) == NULL);
    return 0;
}
