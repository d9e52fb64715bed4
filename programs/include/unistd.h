// With _GNU_SOURCE, glibc's header has this too.
#pragma GCC system_header
#include_next <unistd.h>

#if defined(_GNU_SOURCE) && !defined(TEMP_FAILURE_RETRY)
#define TEMP_FAILURE_RETRY(call)                    \
    __extension__({                                 \
        long __outcome;                             \
        do __outcome = (long)(call);                \
        while (__outcome == -1 && errno == EINTR);  \
        __outcome;                                  \
    })
#endif
