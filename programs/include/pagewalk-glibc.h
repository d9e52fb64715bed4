// Included ahead of every C program: names of glibc's own that courses' programs use, and musl lacks.
#ifndef __ASSEMBLER__
typedef long long __off_t, __off64_t, __loff_t, __time_t;
typedef int __pid_t, __ssize_t;
typedef unsigned __uid_t, __gid_t, __mode_t, __useconds_t, __socklen_t;
typedef signed char __int8_t;
typedef unsigned char __uint8_t;
typedef short __int16_t;
typedef unsigned short __uint16_t;
typedef int __int32_t;
typedef unsigned __uint32_t;
typedef long long __int64_t;
typedef unsigned long long __uint64_t;
typedef void (*__sighandler_t)(int);
typedef int (*__compar_fn_t)(const void *, const void *);

// Many programs have a function of their own with this name, so it is declared only for one that calls glibc's.
#ifdef PAGEWALK_ON_EXIT
#include <sys/cdefs.h>
__BEGIN_DECLS
int on_exit(void (*)(int, void *), void *);
__END_DECLS
#endif
#endif
