// In glibc, _GNU_SOURCE also brings the names that end in 64, such as lseek64 and off64_t.
#pragma GCC system_header
#if defined(_GNU_SOURCE) && !defined(_LARGEFILE64_SOURCE)
#define _LARGEFILE64_SOURCE 1
#endif
#include_next <features.h>
