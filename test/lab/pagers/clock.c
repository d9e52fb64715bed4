// A pager in the style of xv6, with the clock algorithm.
//
// An entry is 0 (the page comes from its file, or is zeros), present, or a slot's number with P = 0.
// Frames and slots are both shared after a fork: a frame has a list of its users, and a slot has a count.
#include <stdlib.h>

#include "pager.h"

#define NUMBER(entry) ((int)((entry) >> 12)) // the frame if P = 1, and otherwise the slot
#define ENTRY(number, bits) ((unsigned)(number) << 12 | (bits))

struct user {
    int pid;
    unsigned page;
    struct user *next;
};

struct frame {
    struct user *users; // the entries that lead here
    int slot;           // where a private page was read from, or 0; it counts as a reference
    int file;           // the file of a shared page, or 0
    unsigned index;     // which page of that file
    bool dirty;         // a D bit, kept from an entry that has since changed
};

static struct frame *frames;
static int frame_total, hand;
static int *slot_refs, slot_capacity;

// ---- Slots

static void hold_slot(int slot) {
    if (slot == 0) return;
    if (slot >= slot_capacity) {
        slot_refs = realloc(slot_refs, 2 * slot * sizeof *slot_refs);
        while (slot_capacity < 2 * slot) slot_refs[slot_capacity++] = 0;
    }
    slot_refs[slot]++;
}

static void release_slot(int slot) {
    if (slot != 0 && --slot_refs[slot] == 0) free_slot(slot);
}

// ---- Entries

// Replaces a present entry. The frame remembers its D bit, and the TLB forgets it.
static void replace_entry(int pid, unsigned page, unsigned entry) {
    unsigned old = get_pte(pid, page);
    if (old & PTE_D) frames[NUMBER(old)].dirty = true;
    set_pte(pid, page, entry);
    invlpg(pid, page);
}

static void add_user(int frame, int pid, unsigned page, unsigned bits) {
    struct user *user = malloc(sizeof *user);
    *user = (struct user){pid, page, frames[frame].users};
    frames[frame].users = user;
    set_pte(pid, page, ENTRY(frame, bits));
}

// Leaves the page's entry 0.
static void remove_user(int frame, int pid, unsigned page) {
    struct user **link = &frames[frame].users;
    while ((*link)->pid != pid || (*link)->page != page) link = &(*link)->next;
    struct user *user = *link;
    *link = user->next;
    free(user);
    replace_entry(pid, page, 0);
}

// ---- Frames

// Whether any user has touched the frame since the hand last passed. It clears A with no invlpg, as Linux does.
static bool was_accessed(int frame) {
    bool accessed = false;
    for (struct user *user = frames[frame].users; user; user = user->next) {
        unsigned entry = get_pte(user->pid, user->page);
        if (entry & PTE_A) accessed = true;
        set_pte(user->pid, user->page, entry & ~PTE_A);
    }
    return accessed;
}

// Saves the frame if it is dirty, and takes it from all of its users.
static void evict(int frame) {
    struct frame *f = &frames[frame];
    for (struct user *user = f->users; user; user = user->next)
        if (get_pte(user->pid, user->page) & PTE_D) f->dirty = true;

    if (f->dirty && f->file) {
        write_file(f->file, f->index, frame);
    } else if (f->dirty) {
        release_slot(f->slot); // others may still need the old bytes, so take a new slot
        f->slot = alloc_slot();
        hold_slot(f->slot);
        write_slot(f->slot, frame);
    }

    while (f->users) {
        struct user user = *f->users;
        remove_user(frame, user.pid, user.page);
        set_pte(user.pid, user.page, ENTRY(f->slot, 0));
        hold_slot(f->slot);
    }
    release_slot(f->slot);
    *f = (struct frame){0};
}

// A free frame, or else the clock's victim. It is never `pinned`, which may be -1.
static int take_frame(int pinned) {
    int frame = alloc_frame();
    if (frame >= 0) return frame;
    do {
        frame = hand;
        hand = (hand + 1) % frame_total;
    } while (frame == pinned || was_accessed(frame));
    evict(frame);
    return frame;
}

// The frame that holds this page of a shared file, or -1.
static int find_shared(struct region region) {
    for (int frame = 0; frame < frame_total; frame++)
        if (frames[frame].file == region.file && frames[frame].index == region.index) return frame;
    return -1;
}

// Reads a page into a frame of its own. The frame takes over the entry's reference to the slot.
static int load(struct region region, int slot) {
    int frame = take_frame(-1);
    if (slot) read_slot(slot, frame);
    else if (region.file) read_file(region.file, region.index, frame);
    else zero_frame(frame);
    frames[frame] = (struct frame){.slot = slot, .file = region.shared ? region.file : 0, .index = region.index};
    return frame;
}

// ---- What the kernel calls

void pager_fault(int pid, unsigned page, bool write) {
    if (!frames) {
        frame_total = frame_count();
        frames = calloc(frame_total, sizeof *frames);
    }
    struct region region = region_of(pid, page);
    unsigned entry = get_pte(pid, page);
    unsigned bits = PTE_P | PTE_U | (region.writable ? PTE_W : 0);

    if (!(entry & PTE_P)) {
        int frame = region.shared ? find_shared(region) : -1;
        if (frame < 0) frame = load(region, NUMBER(entry));
        add_user(frame, pid, page, bits);
        return;
    }

    // A store to a page with W = 0. It needs a copy only if it is private and has another user.
    int old = NUMBER(entry);
    if (region.shared || !frames[old].users->next) {
        replace_entry(pid, page, entry | PTE_W);
        return;
    }
    int copy = take_frame(old);
    copy_frame(old, copy);
    frames[copy].dirty = true; // no disk has these bytes on its behalf
    remove_user(old, pid, page);
    add_user(copy, pid, page, bits);
}

void pager_unmap(int pid, unsigned page) {
    unsigned entry = get_pte(pid, page);
    if (!(entry & PTE_P)) {
        release_slot(NUMBER(entry));
        set_pte(pid, page, 0);
        return;
    }
    int frame = NUMBER(entry);
    struct frame *f = &frames[frame];
    remove_user(frame, pid, page);
    if (f->users) return;
    if (f->file && f->dirty) write_file(f->file, f->index, frame);
    release_slot(f->slot);
    *f = (struct frame){0};
    free_frame(frame);
}

void pager_fork(int parent, int child, unsigned page) {
    unsigned entry = get_pte(parent, page);
    if (!(entry & PTE_P)) {
        hold_slot(NUMBER(entry));
        set_pte(child, page, entry);
        return;
    }
    if (!region_of(parent, page).shared) {
        entry &= ~PTE_W;
        replace_entry(parent, page, entry);
    }
    add_user(NUMBER(entry), child, page, entry & (PTE_P | PTE_W | PTE_U));
}
