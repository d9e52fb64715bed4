// A guard page: the SIGSEGV handler makes the page writable, and the store that faulted runs again.
#include <signal.h>
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>

#define PAGE 4096
static volatile int caught;

static void on_fault(int signal, siginfo_t *info, void *context) {
    uintptr_t page = (uintptr_t)info->si_addr / PAGE * PAGE;
    mprotect((void *)page, PAGE, PROT_READ | PROT_WRITE);
    caught++;
}

int main(void) {
    struct sigaction action = {.sa_sigaction = on_fault, .sa_flags = SA_SIGINFO};
    sigaction(SIGSEGV, &action, NULL);

    char *buffer = mmap(NULL, 2 * PAGE, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    mprotect(buffer + PAGE, PAGE, PROT_NONE);

    for (int i = PAGE - 2; i < PAGE + 2; i++) {
        buffer[i] = 'x';
        printf("stored byte %d; the handler has run %d times\n", i, caught);
    }
    return 0;
}
