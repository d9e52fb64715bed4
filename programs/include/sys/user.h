// On a PC this header has the size of a page. musl's, for RISC-V, does not.
#include_next <sys/user.h>

#undef PAGE_SIZE
#define PAGE_SHIFT 12
#define PAGE_SIZE (1UL << PAGE_SHIFT)
#define PAGE_MASK (~(PAGE_SIZE - 1))
