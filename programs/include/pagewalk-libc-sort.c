// qsort and qsort_r as a merge sort, which is what glibc 2.36 has. It goes through memory in order, and keeps equal
// elements in their order. musl's smoothsort jumps about, so a course's experiment would count hundreds of times the faults.
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

// Less scratch space than this is taken from the stack, and not from malloc.
#define STACK_SCRATCH_BYTES 1024
// Elements larger than this are slow to move. Pointers to them are sorted, and then each is moved once.
#define LARGE_ELEMENT_BYTES 32

typedef uint32_t __attribute__((may_alias)) Word;

typedef struct {
    // A sort has one of these two.
    int (*compare)(const void *, const void *);
    int (*compare_with_context)(const void *, const void *, void *);
    void *context;
    size_t size;
    int is_of_pointers;
    char *scratch;
} Sort;

static inline __attribute__((always_inline)) int is_in_order(const Sort *sort, const char *first, const char *second) {
    if (sort->is_of_pointers) {
        first = *(char *const *)first;
        second = *(char *const *)second;
    }
    if (sort->compare) return sort->compare(first, second) <= 0;
    return sort->compare_with_context(first, second, sort->context) <= 0;
}

// Most sorts are of ints or pointers, for which a call to memcpy would cost more than all the rest.
static inline __attribute__((always_inline)) void copy_element(char *to, const char *from, size_t size) {
    int is_aligned = ((uintptr_t)to | (uintptr_t)from) % sizeof(Word) == 0;
    if (size == sizeof(Word) && is_aligned) *(Word *)to = *(const Word *)from;
    else memcpy(to, from, size);
}

static void merge_sort(const Sort *sort, char *start, size_t count) {
    if (count < 2) return;
    size_t size = sort->size;
    char *middle = start + count / 2 * size;
    char *end = start + count * size;
    merge_sort(sort, start, count / 2);
    merge_sort(sort, middle, count - count / 2);

    char *left = start;
    char *right = middle;
    char *merged = sort->scratch;
    for (; left < middle && right < end; merged += size) {
        if (is_in_order(sort, left, right)) {
            copy_element(merged, left, size);
            left += size;
        } else {
            copy_element(merged, right, size);
            right += size;
        }
    }
    // What remains of the right half is in its place already.
    memcpy(merged, left, middle - left);
    memcpy(start, sort->scratch, right - start);
}

// The scratch space has `count` pointers, as many again for merging them, and room for one element.
static void merge_sort_by_pointers(const Sort *sort, char *start, size_t count) {
    size_t size = sort->size;
    // In the end, sources[i] is the element that belongs at place i.
    char **sources = (char **)sort->scratch;
    char *set_aside = (char *)(sources + 2 * count);
    for (size_t place = 0; place < count; place++) sources[place] = start + place * size;

    Sort of_pointers = *sort;
    of_pointers.size = sizeof(char *);
    of_pointers.is_of_pointers = 1;
    of_pointers.scratch = (char *)(sources + count);
    merge_sort(&of_pointers, (char *)sources, count);

    // Setting an element aside leaves a hole. Filling that leaves another, until the hole is that element's place.
    for (size_t place = 0; place < count; place++) {
        char *first = start + place * size;
        if (sources[place] == first) continue;
        memcpy(set_aside, first, size);
        for (char *hole = first; hole;) {
            char **source = &sources[(hole - start) / size];
            char *next_hole = *source == first ? NULL : *source;
            memcpy(hole, next_hole ? next_hole : set_aside, size);
            *source = hole;
            hole = next_hole;
        }
    }
}

static void reverse_bytes(char *start, char *end) {
    while (end - start > 1) {
        char byte = *start;
        *start++ = *--end;
        *end = byte;
    }
}

// Merges with no scratch space. The longer run is cut in half, and the other where that half's first element belongs:
//     A B | C D   becomes   A C | B D   and then A is merged with C, and B with D.
static void merge_in_place(const Sort *sort, char *start, char *middle, char *end) {
    size_t size = sort->size;
    if (start == middle || middle == end || is_in_order(sort, middle - size, middle)) return;
    size_t left_count = (middle - start) / size;
    size_t right_count = (end - middle) / size;
    int cuts_left = left_count >= right_count;
    char *cut = cuts_left ? start + left_count / 2 * size : middle + right_count / 2 * size;

    // A binary search of the other run. Of two equal elements, the one from the left stays first.
    char *other_cut = cuts_left ? middle : start;
    for (size_t count = cuts_left ? right_count : left_count; count > 0;) {
        char *probe = other_cut + count / 2 * size;
        int is_before_cut = cuts_left ? !is_in_order(sort, cut, probe) : is_in_order(sort, probe, cut);
        if (is_before_cut) other_cut = probe + size;
        count = is_before_cut ? (count - 1) / 2 : count / 2;
    }
    char *b_start = cuts_left ? cut : other_cut;
    char *c_end = cuts_left ? other_cut : cut;
    // Only a comparison that contradicts itself leaves both A and C empty. Going on would never end.
    if (b_start == start && c_end == middle) return;

    reverse_bytes(b_start, middle);
    reverse_bytes(middle, c_end);
    reverse_bytes(b_start, c_end);
    char *new_middle = b_start + (c_end - middle);
    merge_in_place(sort, start, b_start, new_middle);
    merge_in_place(sort, new_middle, c_end, end);
}

static void merge_sort_in_place(const Sort *sort, char *start, size_t count) {
    if (count < 2) return;
    char *middle = start + count / 2 * sort->size;
    merge_sort_in_place(sort, start, count / 2);
    merge_sort_in_place(sort, middle, count - count / 2);
    merge_in_place(sort, start, middle, start + count * sort->size);
}

static void sort_array(Sort *sort, char *start, size_t count) {
    if (count < 2 || sort->size == 0) return;
    int is_large = sort->size > LARGE_ELEMENT_BYTES;
    size_t scratch_bytes = is_large ? 2 * count * sizeof(char *) + sort->size : count * sort->size;
    int is_on_stack = scratch_bytes < STACK_SCRATCH_BYTES;
    int earlier_error = errno;
    sort->scratch = is_on_stack ? __builtin_alloca(scratch_bytes) : malloc(scratch_bytes);
    errno = earlier_error;

    if (!sort->scratch) merge_sort_in_place(sort, start, count);
    else if (is_large) merge_sort_by_pointers(sort, start, count);
    else merge_sort(sort, start, count);
    if (!is_on_stack) free(sort->scratch);
}

__attribute__((weak)) void qsort(void *start, size_t count, size_t size, int (*compare)(const void *, const void *)) {
    Sort sort = {.compare = compare, .size = size};
    sort_array(&sort, start, count);
}

__attribute__((weak)) void qsort_r(void *start, size_t count, size_t size,
                                   int (*compare)(const void *, const void *, void *), void *context) {
    Sort sort = {.compare_with_context = compare, .context = context, .size = size};
    sort_array(&sort, start, count);
}
