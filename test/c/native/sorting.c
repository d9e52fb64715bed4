// qsort and qsort_r, for elements of many sizes. Many keys are equal, so the sums show whether the sort is stable.
#define _GNU_SOURCE
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

static unsigned state = 1, comparisons;

static unsigned next_random(void) {
    state = state * 1103515245 + 12345;
    return state >> 16;
}

static int by_first_byte(const void *a, const void *b) {
    comparisons++;
    return *(unsigned char *)a % 16 - *(unsigned char *)b % 16;
}

static int with_sign(const void *a, const void *b, void *sign) { return *(int *)sign * by_first_byte(a, b); }

static unsigned sum_of(const unsigned char *bytes, size_t length) {
    unsigned sum = 0;
    for (size_t at = 0; at < length; at++) sum = sum * 31 + bytes[at];
    return sum;
}

// A pager of the program's own, as in a course's project: 4 of the 12 pages are open at once, first in first out.
enum { PAGE = 4096, PAGES = 12, FRAMES = 4 };
static char *memory, *open_pages[FRAMES];
static int faults;

static void on_fault(int number, siginfo_t *info, void *context) {
    char **frame = &open_pages[faults++ % FRAMES];
    if (*frame) mprotect(*frame, PAGE, PROT_NONE);
    *frame = memory + ((char *)info->si_addr - memory) / PAGE * PAGE;
    mprotect(*frame, PAGE, PROT_READ | PROT_WRITE);
}

static int by_value(const void *a, const void *b) { return *(int *)a - *(int *)b; }

int main(void) {
    static unsigned char bytes[1 + 300 * 100];
    size_t sizes[] = {1, 3, 4, 8, 32, 33, 100}, counts[] = {0, 1, 2, 7, 300};
    for (int s = 0; s < 7; s++) {
        unsigned sum = 0;
        for (int c = 0; c < 5; c++) {
            // Every other array is not aligned.
            unsigned char *start = bytes + c % 2;
            size_t length = sizes[s] * counts[c];
            for (size_t at = 0; at < length; at++) start[at] = next_random();
            qsort(start, counts[c], sizes[s], by_first_byte);
            sum += sum_of(start, length);
            int sign = -1;
            qsort_r(start, counts[c], sizes[s], with_sign, &sign);
            sum += 7 * sum_of(start, length);
        }
        printf("size %zu: sum %u, after %u comparisons\n", sizes[s], sum, comparisons);
    }

    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, NULL);
    memory = mmap(NULL, PAGES * PAGE, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    int count = PAGES * PAGE / sizeof(int);
    for (int i = 0; i < count; i++) ((int *)memory)[i] = next_random();
    qsort(memory, count, sizeof(int), by_value);
    // memcpy goes through the pages in an order of its own on each processor, so the count differs a little.
    fprintf(stderr, "%d faults\n", faults);
    printf("fewer than 100 faults: %d\n", faults < 100);
}
