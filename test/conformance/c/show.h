// Prints a call's result, or the name of its error.
#include <errno.h>
#include <stdio.h>

static const char *error_name(void) {
#define NAME(error) if (errno == error) return #error;
    NAME(EPERM) NAME(ENOENT) NAME(ESRCH) NAME(EINTR) NAME(ENXIO) NAME(EBADF) NAME(ECHILD) NAME(EAGAIN)
    NAME(ENOMEM) NAME(EACCES) NAME(EFAULT) NAME(EBUSY) NAME(EEXIST) NAME(ENODEV) NAME(ENOTDIR) NAME(EISDIR)
    NAME(EINVAL) NAME(EMFILE) NAME(ENOTTY) NAME(ESPIPE) NAME(EPIPE) NAME(ENOTEMPTY) NAME(EOPNOTSUPP)
    NAME(ETIMEDOUT)
    return "another error";
}

#define SHOW(call) do { \
    long result = (long)(call); \
    if (result == -1) printf("%s: %s\n", #call, error_name()); \
    else printf("%s = %ld\n", #call, result); \
    fflush(stdout); \
} while (0)

// For a call whose result is an address or an id, which differs from run to run.
#define TRY(call) do { \
    long result = (long)(call); \
    printf("%s: %s\n", #call, result == -1 ? error_name() : "ok"); \
    fflush(stdout); \
} while (0)
