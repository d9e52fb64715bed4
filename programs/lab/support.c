// Linked with every pager in C or C++, so that what it prints is told in order with its calls.
#include <stdio.h>

__attribute__((constructor(101))) static void unbuffer_stdout(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
}
