// No library, so that its ELF files can be kept here.
static int square(int number) {
    return number * number;
}

int table[2048];

void _start(void) {
    for (int index = 0; index < 2048; index += 1024)
        table[index] = square(index);
    *(volatile int *)0 = table[1024];
}
