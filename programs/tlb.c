// Measures its own TLB: a visit to a page costs more once the pages no longer fit in it.
// pagewalk: --tlb 1x16
#include <stdio.h>

#define MOST_PAGES 24
#define VISITS 5000
static _Alignas(4096) char data[MOST_PAGES][4096];

static unsigned cycles(void) {
    unsigned now;
    __asm__ volatile("rdcycle %0" : "=r"(now));
    return now;
}

static unsigned cycles_per_visit(int pages) {
    unsigned start = cycles();
    for (int visit = 0; visit < VISITS; visit++) data[visit % pages][0]++;
    return (cycles() - start) / VISITS;
}

int main(void) {
    cycles_per_visit(MOST_PAGES);  // takes the page faults first
    // The loop's code and its stack use entries too, so the step comes a little before 16.
    for (int pages = 8; pages <= MOST_PAGES; pages += 2)
        printf("%2d pages: %u cycles a visit\n", pages, cycles_per_visit(pages));
    return 0;
}
