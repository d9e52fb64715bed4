// remap_file_pages, what /proc says of memory, and C as a PC compiles it.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/user.h>
#include <unistd.h>

// The number after `key`, at its first place after `section` in the file.
static long field(const char *path, const char *section, const char *key) {
    static char text[65536];
    FILE *file = fopen(path, "r");
    text[fread(text, 1, sizeof text - 1, file)] = 0;
    fclose(file);
    return atol(strstr(strstr(text, section), key) + strlen(key));
}

int main(int argc, char **argv) {
    char letter = getopt(argc, argv, "x");
    __off_t size = 2 * PAGE_SIZE;
    printf("end of options %d, size %ld\n", letter == -1, (long)size);

    int file = memfd_create("pages", 0);
    ftruncate(file, size);
    pwrite(file, "first", 6, 0);
    pwrite(file, "second", 7, PAGE_SIZE);
    char *v = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    printf("before: %s\n", v);
    printf("remap_file_pages: %d\n", remap_file_pages(v, PAGE_SIZE, 0, 1, 0));
    v[0] = 'S';
    printf("after: %s %s\n", v, v + PAGE_SIZE);
    char *private = mmap(NULL, size, PROT_READ, MAP_PRIVATE, file, 0);
    printf("private: %d\n", remap_file_pages(private, PAGE_SIZE, 0, 1, 0) == -1 && errno == EINVAL);

    char start[32];
    char *fenced = mmap(NULL, 7 * PAGE_SIZE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    char *p = fenced + PAGE_SIZE;
    mprotect(p, 5 * PAGE_SIZE, PROT_READ | PROT_WRITE);
    sprintf(start, "%08lx-%08lx", (unsigned long)p, (unsigned long)p + 5 * PAGE_SIZE);
    p[0] = p[PAGE_SIZE] = 1;
    printf("Referenced %ld, ", field("/proc/self/smaps", start, "Referenced:"));
    printf("Locked %ld\n", field("/proc/self/smaps", start, "Locked:"));
    mlock(p, 5 * PAGE_SIZE);
    printf("Locked %ld\n", field("/proc/self/smaps", start, "Locked:"));

    long before = field("/proc/self/status", "", "VmSize:");
    long tables = field("/proc/self/status", "", "VmPTE:");
    char *wide = mmap(NULL, 64 << 20, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    madvise(wide, 64 << 20, MADV_NOHUGEPAGE);
    for (int i = 0; i < 64; i += 8) wide[i << 20] = 1;
    printf("VmPTE has grown by seven tables or more %d\n", field("/proc/self/status", "", "VmPTE:") - tables >= 28);
    munmap(wide, 64 << 20);
    printf("VmPeak remembers %d\n", field("/proc/self/status", "", "VmPeak:") - before >= 65536);

    unsigned long stack_start = 0;
    FILE *stat = fopen("/proc/self/stat", "r");
    for (int i = 1; i < 28; i++) fscanf(stat, "%*s");
    fscanf(stat, "%lu", &stack_start);
    printf("startstack is just under argv %d\n", (unsigned long)argv - stack_start == sizeof(long));
}
