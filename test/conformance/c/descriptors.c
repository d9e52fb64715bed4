// Flags and errors of the calls on files, folders and descriptors.
#define _GNU_SOURCE
#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <sys/wait.h>
#include <unistd.h>
#include "show.h"

int main(int argc, char **argv) {
    char text[64] = "";
    struct stat info;
    if (argc > 1) {
        SHOW(write(20, "x", 1));
        SHOW(write(21, "x", 1));
        return 0;
    }
    umask(022);
    int file = open("a.txt", O_RDWR | O_CREAT | O_EXCL, 0666);
    TRY(open("a.txt", O_RDWR | O_CREAT | O_EXCL, 0666));
    TRY(open("a.txt", O_RDONLY | O_DIRECTORY));
    TRY(open("missing", O_RDONLY));
    TRY(open(".", O_WRONLY));
    struct iovec out[] = {{"hello ", 6}, {"", 0}, {"world", 5}}, in[] = {{text, 3}, {text + 10, 20}};
    SHOW(writev(file, out, 3));
    SHOW(pwrite(file, "W", 1, 6));
    SHOW(lseek(file, 0, SEEK_CUR));
    SHOW(lseek(file, 2, SEEK_DATA));
    SHOW(lseek(file, 2, SEEK_HOLE));
    SHOW(lseek(file, 11, SEEK_DATA));
    SHOW(lseek(file, -1, SEEK_SET));
    SHOW(lseek(file, 0, 9));
    SHOW(lseek(file, 0, SEEK_SET));
    SHOW(readv(file, in, 2));
    printf("%s|%s\n", text, text + 10);
    SHOW(pread(file, text, 5, -1));
    SHOW(pread(file, text, 5, 100));
    SHOW(fstat(file, &info));
    printf("%o %ld %d\n", info.st_mode, (long)info.st_size, (int)info.st_nlink);
    SHOW(fsync(file));
    SHOW(isatty(file) - 1);
    SHOW(posix_fallocate(file, 0, 5000));
    SHOW(lseek(file, 0, SEEK_END));

    int copy = dup(file);
    SHOW(lseek(copy, 0, SEEK_CUR));
    SHOW(fcntl(copy, F_SETFL, O_APPEND));
    SHOW(fcntl(file, F_GETFL) & (O_ACCMODE | O_APPEND));
    SHOW(fcntl(file, F_DUPFD_CLOEXEC, 20));
    SHOW(fcntl(20, F_GETFD));
    SHOW(dup2(file, 21));
    SHOW(dup3(file, file, 0));
    SHOW(dup3(file, 22, 1));
    SHOW(dup(99));
    if (fork() == 0) execl(argv[0], argv[0], "again", NULL);
    wait(NULL);

    SHOW(link("a.txt", "b.txt"));
    SHOW(rename("b.txt", "c.txt"));
    SHOW(access("b.txt", F_OK));
    SHOW(access("c.txt", R_OK | W_OK));
    SHOW(access("c.txt", X_OK));
    SHOW(unlink("a.txt"));
    SHOW(unlink("c.txt"));
    SHOW(unlink("c.txt"));
    SHOW(pread(file, text, 5, 0));
    SHOW(mkdir("folder", 0777));
    SHOW(mkdir("folder", 0777));
    SHOW(close(creat("folder/inside", 0600)));
    SHOW(rmdir("folder"));
    SHOW(unlink("folder"));
    DIR *folder = opendir("folder");
    for (struct dirent *entry; (entry = readdir(folder));)
        if (entry->d_name[0] != '.') printf("%s %d\n", entry->d_name, entry->d_type);
    SHOW(unlinkat(dirfd(folder), "inside", 0));
    SHOW(rmdir("folder"));

    FILE *temporary = tmpfile();
    fprintf(temporary, "%d %.2f", 42, 2.5);
    rewind(temporary);
    puts(fgets(text, sizeof text, temporary));
    char pattern[] = "/tmp/demoXXXXXX";
    TRY(mkstemp(pattern));
    SHOW(unlink(pattern));

    int null = open("/dev/null", O_RDWR), zero = open("/dev/zero", O_RDONLY);
    SHOW(write(null, text, 9));
    SHOW(read(null, text, 9));
    SHOW(read(zero, text, 9) + text[0]);
    SHOW(write(zero, text, 1));
    TRY(mmap(0, 4096, PROT_READ, MAP_PRIVATE, null, 0));
    int memory = memfd_create("scratch", 0);
    SHOW(write(memory, "abc", 3));
    SHOW(((char *)mmap(0, 4096, PROT_READ, MAP_SHARED, memory, 0))[2]);
    SHOW(setrlimit(RLIMIT_NOFILE, &(struct rlimit){3, 3}));
    TRY(open("/dev/null", O_RDONLY));
    return 0;
}
