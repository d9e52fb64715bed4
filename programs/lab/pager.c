// Your pager. README.md says what each stage asks, and pager.h has every call that you can make.
//
//     pagewalk lab check pager.c --stage 1
#include <stdio.h>
#include <stdlib.h>

#include "pager.h"

// Keep your records here, in static variables or from malloc. Each run gets a new pager.

void pager_fault(int pid, unsigned page, bool write) {
    struct region region = region_of(pid, page);
    // Stage 1: give the page a frame, fill the frame, and write the page's entry.
}

void pager_unmap(int pid, unsigned page) {
    // Stage 2: give back what the page has, and leave its entry 0.
}

void pager_fork(int parent, int child, unsigned page) {
    // Stage 6: give the child this page of its parent's, without copying it.
}
