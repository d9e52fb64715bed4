// A mapped file: a store to a shared mapping changes the file, and a store to a private one does not.
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

static void show(const char *when, int file) {
    char text[12] = "";
    pread(file, text, 11, 0);
    printf("%s, the file says \"%s\"\n", when, text);
}

int main(void) {
    int file = open("note.txt", O_RDWR | O_CREAT | O_TRUNC, 0644);
    write(file, "hello world", 11);

    char *shared = mmap(NULL, 11, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    char *private = mmap(NULL, 11, PROT_READ | PROT_WRITE, MAP_PRIVATE, file, 0);

    private[0] = 'j';  // copies the page
    show("after a private store", file);

    shared[6] = 'W';  // goes to the page cache's own frame
    show("after a shared store", file);
    printf("the private copy says \"%s\"\n", private);

    msync(shared, 11, MS_SYNC);
    return 0;
}
