// With _GNU_SOURCE, glibc's header has these too.
#pragma GCC system_header
#include_next <pthread.h>

#ifdef _GNU_SOURCE
#include <sys/cdefs.h>
__BEGIN_DECLS
int pthread_yield(void);
__END_DECLS
// The first word of a mutex is its type.
#define PTHREAD_RECURSIVE_MUTEX_INITIALIZER_NP {{{PTHREAD_MUTEX_RECURSIVE}}}
#define PTHREAD_ERRORCHECK_MUTEX_INITIALIZER_NP {{{PTHREAD_MUTEX_ERRORCHECK}}}
#define PTHREAD_MUTEX_RECURSIVE_NP PTHREAD_MUTEX_RECURSIVE
#define PTHREAD_MUTEX_ERRORCHECK_NP PTHREAD_MUTEX_ERRORCHECK
#endif
