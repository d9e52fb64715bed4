// What a pager in C or C++ is given, and what it defines. A page is a page's number: its address, shifted right by 12.
#ifndef PAGEWALK_PAGER_H
#define PAGEWALK_PAGER_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

//  31            12 11   7   6   5  4 3   2   1   0
// |     frame      |      | D | A |    | U | W | P |
#define PTE_P 0x01u // present
#define PTE_W 0x02u // writable
#define PTE_U 0x04u // user code may use it
#define PTE_A 0x20u // accessed: the MMU sets it
#define PTE_D 0x40u // dirty: the MMU sets it

struct region {
    bool writable;
    bool shared;    // stores reach the file, and every other process that maps it; shared memory always has a file
    int file;       // 0 for memory that starts as zeros, and otherwise a number for the file
    unsigned index; // which page of that file this is
};

// ---- What the pager defines. Only the first is required.

#define PAGEWALK_CALLBACK(name) __attribute__((export_name(#name))) void name

// An access that the page's region allows has faulted. When this returns, the instruction runs again.
PAGEWALK_CALLBACK(pager_fault)(int pid, unsigned page, bool write);
// The page, whose entry is not 0, is leaving the address space. Afterwards the entry must be 0.
PAGEWALK_CALLBACK(pager_unmap)(int pid, unsigned page);
// For each of the parent's pages whose entry is not 0. The child has the regions, and no entries.
PAGEWALK_CALLBACK(pager_fork)(int parent, int child, unsigned page);

// ---- What the machine has. Each line gives a call's result, its name and its parameters.

#define PAGEWALK_CALL(result, name, ...)                           \
    __attribute__((import_module("pagewalk"), import_name(#name))) \
    result pagewalk_##name(const char *callers_file, int callers_line, ##__VA_ARGS__)

// How many frames there are. They count from 0.
PAGEWALK_CALL(int, frame_count);
PAGEWALK_CALL(struct region, region_of, int pid, unsigned page);

// The IA32 entry in RAM. With P = 0, the other bits are the pager's. set_pte does nothing but write it.
PAGEWALK_CALL(unsigned, get_pte, int pid, unsigned page);
PAGEWALK_CALL(void, set_pte, int pid, unsigned page, unsigned entry);
// Drops the page from the TLBs.
PAGEWALK_CALL(void, invlpg, int pid, unsigned page);

// -1 when none is free. A frame keeps its old bytes, and starts with some that are not zero.
PAGEWALK_CALL(int, alloc_frame);
PAGEWALK_CALL(void, free_frame, int frame);
// Slots count from 1. When swap is full, the run ends.
PAGEWALK_CALL(int, alloc_slot);
PAGEWALK_CALL(void, free_slot, int slot);

PAGEWALK_CALL(void, zero_frame, int frame);
PAGEWALK_CALL(void, copy_frame, int from, int to);

// The disk has finished when these return.
PAGEWALK_CALL(void, read_slot, int slot, int frame);
PAGEWALK_CALL(void, write_slot, int slot, int frame);
PAGEWALK_CALL(void, read_file, int file, unsigned index, int frame);
PAGEWALK_CALL(void, write_file, int file, unsigned index, int frame);

// ---- These pass on the line of each call, so that a finding can name it.

#define PAGEWALK_HERE __builtin_FILE(), __builtin_LINE()
#define frame_count() pagewalk_frame_count(PAGEWALK_HERE)
#define region_of(...) pagewalk_region_of(PAGEWALK_HERE, __VA_ARGS__)
#define get_pte(...) pagewalk_get_pte(PAGEWALK_HERE, __VA_ARGS__)
#define set_pte(...) pagewalk_set_pte(PAGEWALK_HERE, __VA_ARGS__)
#define invlpg(...) pagewalk_invlpg(PAGEWALK_HERE, __VA_ARGS__)
#define alloc_frame() pagewalk_alloc_frame(PAGEWALK_HERE)
#define free_frame(...) pagewalk_free_frame(PAGEWALK_HERE, __VA_ARGS__)
#define alloc_slot() pagewalk_alloc_slot(PAGEWALK_HERE)
#define free_slot(...) pagewalk_free_slot(PAGEWALK_HERE, __VA_ARGS__)
#define zero_frame(...) pagewalk_zero_frame(PAGEWALK_HERE, __VA_ARGS__)
#define copy_frame(...) pagewalk_copy_frame(PAGEWALK_HERE, __VA_ARGS__)
#define read_slot(...) pagewalk_read_slot(PAGEWALK_HERE, __VA_ARGS__)
#define write_slot(...) pagewalk_write_slot(PAGEWALK_HERE, __VA_ARGS__)
#define read_file(...) pagewalk_read_file(PAGEWALK_HERE, __VA_ARGS__)
#define write_file(...) pagewalk_write_file(PAGEWALK_HERE, __VA_ARGS__)

#ifdef __cplusplus
}
#endif
#endif
