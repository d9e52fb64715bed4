// glibc has this header, and musl does not. The functions are in pagewalk-libc-gnu.c.
#pragma once
#include <sys/cdefs.h>

__BEGIN_DECLS
__attribute__((format(printf, 3, 4))) void error(int, int, const char *, ...);
__attribute__((format(printf, 5, 6))) void error_at_line(int, int, const char *, unsigned, const char *, ...);
__END_DECLS
