// Linked with every pager in C or C++. The compiler has put calls to these functions into the pager's code.
#include <stdint.h>
#include <stdio.h>
#include <string.h>

// The prefix keeps these apart from the pager's own functions.
#define FROM_LAB(name) __attribute__((import_module("pagewalk_support"), import_name(#name))) pagewalk_##name

// Gives the size of the next batch, unless it stops the pager.
int FROM_LAB(end_batch)(void);
void FROM_LAB(followed_null)(uintptr_t address);
void FROM_LAB(ran_out_of_stack)(void);

// So what the pager prints is told in order with its calls.
__attribute__((constructor(101))) static void unbuffer_stdout(void) {
    setvbuf(stdout, NULL, _IONBF, 0);
}

// ---- Steps

static int steps_left_in_batch;

__attribute__((export_name("pagewalk_begin_turn"))) void pagewalk_begin_turn(int batch) {
    steps_left_in_batch = batch;
}

// Called at the start of each run of code with no branch in it.
void __sanitizer_cov_trace_pc(void) {
    if (--steps_left_in_batch == 0) steps_left_in_batch = pagewalk_end_batch();
}

// ---- NULL
//
// In WebAssembly, address 0 is memory like any other. So the first NULL_BYTES are left unused, and each load and store
// through a pointer is checked. Only a real access is a crash: to work out &p->field, with p NULL, is not.
//
//     | unused | the stack, which grows down | static data | the heap, which grows up

__attribute__((noinline)) static void refuse(uintptr_t address) {
    if ((uintptr_t)__builtin_frame_address(0) < NULL_BYTES) pagewalk_ran_out_of_stack();
    pagewalk_followed_null(address);
}

static inline void check(const void *pointer, size_t size) {
    if ((uintptr_t)pointer < NULL_BYTES && size > 0) refuse((uintptr_t)pointer);
}

#define CHECKS_OF(size)                                                              \
    void __asan_load##size##_noabort(const void *pointer) { check(pointer, size); } \
    void __asan_store##size##_noabort(const void *pointer) { check(pointer, size); }

CHECKS_OF(1)
CHECKS_OF(2)
CHECKS_OF(4)
CHECKS_OF(8)
CHECKS_OF(16)

void __asan_loadN_noabort(const void *pointer, size_t size) {
    check(pointer, size);
}

void __asan_storeN_noabort(const void *pointer, size_t size) {
    check(pointer, size);
}

void *__asan_memset(void *to, int byte, size_t size) {
    check(to, size);
    return memset(to, byte, size);
}

void *__asan_memmove(void *to, const void *from, size_t size) {
    check(to, size);
    check(from, size);
    return memmove(to, from, size);
}

void *__asan_memcpy(void *to, const void *from, size_t size) {
    return __asan_memmove(to, from, size);
}

// The compiler and the C++ containers call these too, for checks that the lab does not make.
void __asan_handle_no_return(void) {}
void __asan_before_dynamic_init(const char *file) {}
void __asan_after_dynamic_init(void) {}
void __sanitizer_annotate_contiguous_container(void *start, void *end, void *old_end, void *new_end) {}
void __sanitizer_annotate_double_ended_contiguous_container(void *start, void *end, void *old_start, void *old_end,
                                                            void *new_start, void *new_end) {}
