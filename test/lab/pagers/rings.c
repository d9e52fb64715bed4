// A pager in the style of VMS, for a machine with no A bit: it hides pages, and sees which of them fault again.
//
// Each page has a record in a hash table, and its entry is only a cache of that. Pages with the same bytes are linked
// in a ring, and all have the same frame and slot. Nothing is counted.
#include <stdlib.h>

#include "pager.h"

#define BUCKETS 61
#define HIDDEN 0x200u // an entry with P = 0: ask the record
#define NO_FRAME (-1)
#define HIDE_AFTER 4 // evictions

struct page {
    int pid;
    unsigned number;
    int file; // the file of a shared page, or 0
    unsigned index;
    int frame;
    int slot;
    struct page *sharer; // the next in the ring
    struct page *next;   // the next in the bucket
};

struct frame {
    struct page *ring;
    bool dirty;
    long last_fault; // the count of evictions at that time
};

static struct page *buckets[BUCKETS];
static struct frame *frames;
static long evictions;

// ---- Records

// All who share a page of a file are in one bucket.
static struct page **bucket_of(int pid, unsigned number) {
    struct region region = region_of(pid, number);
    return &buckets[(region.shared ? region.index : number) % BUCKETS];
}

// The pointer that leads to the page's record, or else the NULL at the end of its bucket.
static struct page **link_to(int pid, unsigned number) {
    struct page **link = bucket_of(pid, number);
    while (*link && ((*link)->pid != pid || (*link)->number != number)) link = &(*link)->next;
    return link;
}

static void join_ring(struct page *page, struct page *member) {
    page->frame = member->frame;
    page->slot = member->slot;
    page->sharer = member->sharer;
    member->sharer = page;
}

static void leave_ring(struct page *page) {
    struct page *before = page;
    while (before->sharer != page) before = before->sharer;
    before->sharer = page->sharer;
    page->sharer = page;
    if (page->frame != NO_FRAME) frames[page->frame].ring = before;
}

static struct page *add_page(int pid, unsigned number) {
    struct region region = region_of(pid, number);
    struct page *page = malloc(sizeof *page);
    *page = (struct page){pid, number, region.shared ? region.file : 0, region.index, NO_FRAME, 0, page, NULL};
    struct page *other = *bucket_of(pid, number);
    while (other && (other->file != page->file || other->index != page->index)) other = other->next;
    if (other && region.shared) join_ring(page, other);
    *link_to(pid, number) = page;
    return page;
}

// ---- Entries

// The frame remembers the entry's D bit.
static void set_entry(struct page *page, unsigned entry) {
    if (get_pte(page->pid, page->number) & PTE_D) frames[page->frame].dirty = true;
    set_pte(page->pid, page->number, entry);
    invlpg(page->pid, page->number);
}

static void hide_ring(struct page *ring) {
    struct page *page = ring;
    do {
        set_entry(page, HIDDEN);
        page = page->sharer;
    } while (page != ring);
}

static void move_ring(struct page *ring, int frame, int slot) {
    struct page *page = ring;
    do {
        page->frame = frame;
        page->slot = slot;
        page = page->sharer;
    } while (page != ring);
}

// ---- Frames

static void evict(int frame) {
    struct page *ring = frames[frame].ring;
    int slot = ring->slot;
    hide_ring(ring);
    if (frames[frame].dirty && ring->file) {
        write_file(ring->file, ring->index, frame);
    } else if (frames[frame].dirty) {
        if (!slot) slot = alloc_slot();
        write_slot(slot, frame);
    }
    move_ring(ring, NO_FRAME, slot);
}

// A free frame, or else the one whose last fault was longest ago.
static int take_frame(void) {
    int frame = alloc_frame();
    if (frame >= 0) return frame;
    evictions++;
    int victim = 0;
    for (int each = frame_count() - 1; each >= 0; each--) {
        if (frames[each].last_fault == evictions - HIDE_AFTER) hide_ring(frames[each].ring);
        if (frames[each].last_fault < frames[victim].last_fault) victim = each;
    }
    evict(victim);
    return victim;
}

static void bring_in(struct page *page, struct region region) {
    int frame = take_frame();
    if (page->slot) read_slot(page->slot, frame);
    else if (region.file) read_file(region.file, region.index, frame);
    else zero_frame(frame);
    frames[frame] = (struct frame){.ring = page};
    move_ring(page, frame, page->slot);
}

// If the victim is the very frame to be copied, the others lose it and this page keeps it, with no copy.
static void make_private(struct page *page) {
    int original = page->frame;
    int frame = take_frame();
    if (frame != original) copy_frame(original, frame);
    set_entry(page, HIDDEN);
    leave_ring(page);
    frames[frame] = (struct frame){.ring = page, .dirty = true};
    move_ring(page, frame, 0);
}

static bool is_copy_on_write(struct page *page) {
    return !page->file && page->sharer != page;
}

// ---- What the kernel calls

void pager_fault(int pid, unsigned number, bool write) {
    if (!frames) frames = calloc(frame_count(), sizeof *frames);
    struct region region = region_of(pid, number);
    struct page *page = *link_to(pid, number);
    if (!page) page = add_page(pid, number);
    if (page->frame == NO_FRAME) bring_in(page, region);
    if (write && is_copy_on_write(page)) make_private(page);
    frames[page->frame].last_fault = evictions;
    bool writable = region.writable && !is_copy_on_write(page);
    set_entry(page, (unsigned)page->frame << 12 | PTE_P | PTE_U | (writable ? PTE_W : 0));
}

void pager_unmap(int pid, unsigned number) {
    struct page **link = link_to(pid, number);
    struct page *page = *link;
    set_entry(page, 0);
    if (page->sharer != page) {
        leave_ring(page);
    } else if (page->frame != NO_FRAME) {
        if (page->file && frames[page->frame].dirty) write_file(page->file, page->index, page->frame);
        free_frame(page->frame);
        if (page->slot) free_slot(page->slot);
    } else if (page->slot) {
        free_slot(page->slot);
    }
    *link = page->next;
    free(page);
}

// Both pages are hidden, and each gets the rights that it should have at its next fault.
void pager_fork(int parent, int child, unsigned number) {
    struct page *original = *link_to(parent, number);
    if (original->file) return;
    struct page *page = add_page(child, number);
    join_ring(page, original);
    set_entry(original, HIDDEN);
    set_entry(page, HIDDEN);
}
