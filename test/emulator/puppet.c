// An emulator with no guests of its own, whose functions a test calls. puppet.js is its other half.

#include <stdlib.h>
#include <string.h>
#include <sysvipc/emulator.h>

#define EXPORT(name) __attribute__((export_name(#name))) name
enum { MOST_PAGES = 4096, PAGE = 4096 };

struct guest {
  char *ram;
  size_t size;
  // What the hooks are to do: the results of `place` and `map`, and the guest for which `read` is to make a call.
  int64_t placed;
  int refusal, meddles;
  // What they have seen.
  int fixed, last_byte, count;
  struct sysvipc_mapping pages[MOST_PAGES];
};

static int read_guest(void *user, uint64_t address, void *into, size_t length) {
  struct guest *guest = user;
  if (guest->meddles) guest->meddles = sysvipc_exit(guest->meddles);
  if (address > guest->size || length > guest->size - address) return -SYSVIPC_EFAULT;
  memcpy(into, guest->ram + address, length);
  return 0;
}

static int write_guest(void *user, uint64_t address, const void *from, size_t length) {
  struct guest *guest = user;
  if (address > guest->size || length > guest->size - address) return 77;
  memcpy(guest->ram + address, from, length);
  return 0;
}

struct sysvipc_mapping *EXPORT(page_at)(struct guest *guest, uint64_t address) {
  for (int i = 0; i < guest->count; i++) {
    if (address - guest->pages[i].address < guest->pages[i].length) return &guest->pages[i];
  }
  return NULL;
}

static int64_t place(void *user, uint64_t address, uint64_t length, int fixed) {
  struct guest *guest = user;
  (void)length;
  guest->fixed = fixed;
  return guest->placed ? guest->placed : (int64_t)address;
}

static void add_part(struct guest *guest, struct sysvipc_mapping whole, uint64_t start, uint64_t end) {
  if (start >= end) return;
  char *bytes = whole.bytes ? (char *)whole.bytes + (start - whole.address) : NULL;
  guest->pages[guest->count++] = (struct sysvipc_mapping){start, end - start, whole.protection, bytes};
}

static int map(void *user, const struct sysvipc_mapping *mapping) {
  struct guest *guest = user;
  if (guest->refusal) return guest->refusal;
  if (page_at(guest, mapping->address)) abort();
  add_part(guest, *mapping, mapping->address, mapping->address + mapping->length);
  return 0;
}

// It aborts unless the range is one that it knows, with the same pointer.
static void forget(struct guest *guest, const struct sysvipc_mapping *mapping) {
  uint64_t end = mapping->address + mapping->length;
  for (uint64_t address = mapping->address; address < end;) {
    struct sysvipc_mapping *found = page_at(guest, address);
    if (!found) abort();
    struct sysvipc_mapping old = *found;
    uint64_t old_end = old.address + old.length;
    uintptr_t shift = (uintptr_t)(mapping->address - old.address);
    if (old.bytes ? (uintptr_t)old.bytes + shift != (uintptr_t)mapping->bytes : mapping->bytes != NULL) abort();
    *found = guest->pages[--guest->count];
    add_part(guest, old, old.address, address);
    add_part(guest, old, end, old_end);
    address = old_end;
  }
}

static void unmap(void *user, const struct sysvipc_mapping *mapping) {
  struct guest *guest = user;
  if (guest->last_byte && mapping->bytes) guest->last_byte = *(unsigned char *)mapping->bytes;
  forget(guest, mapping);
}

static void protect(void *user, const struct sysvipc_mapping *mapping) {
  forget(user, mapping);
  add_part(user, *mapping, mapping->address, mapping->address + mapping->length);
}

const struct sysvipc_hooks *EXPORT(hooks)(void) {
  static const struct sysvipc_hooks all = {read_guest, write_guest, place, map, unmap, protect};
  return &all;
}

void *EXPORT(allocate)(size_t size) { return calloc(size, 1); }
struct guest *EXPORT(new_guest)(void) {
  return calloc(sizeof(struct guest), 1);
}
int EXPORT(peek)(const unsigned char *pointer) { return *pointer; }
void EXPORT(poke)(unsigned char *pointer, int value) { *pointer = (unsigned char)value; }

#define PASS(type, name, parameters, arguments)                                                                        \
  __attribute__((export_name(#name))) type pass_##name parameters { return sysvipc_##name arguments; }

PASS(int, spawn, (const char *a, const struct sysvipc_hooks *b, void *c), (a, b, c))
PASS(int, clone, (int a, uint64_t b, void *c), (a, b, c))
PASS(int, exec, (int a), (a))
PASS(int, exit, (int a), (a))
PASS(int, interrupt, (int a, int b), (a, b))
PASS(int, get_credentials, (int a, struct sysvipc_credentials *b), (a, b))
PASS(int, set_credentials, (int a, struct sysvipc_credentials *b), (a, b))
PASS(int, unshare, (int a, int b), (a, b))
PASS(int, setns, (int a, int b, int c), (a, b, c))
PASS(int, read_proc, (int a, char *b, char *c, size_t d), (a, b, c, d))
PASS(int, write_proc, (int a, char *b, char *c, size_t d), (a, b, c, d))
PASS(int, forward, (int a, uint64_t b, uint64_t *c, int64_t *d), (a, b, c, d))
PASS(int, start, (int a, uint64_t b, uint64_t *c, int64_t *d), (a, b, c, d))
PASS(int, poll, (int a, int64_t *b), (a, b))
PASS(int, wait, (int a), (a))
PASS(int, shm_open, (int a, char *b, int c, int d), (a, b, c, d))
PASS(int, shm_unlink, (int a, char *b), (a, b))
PASS(int, memfd_create, (int a, char *b, int c), (a, b, c))
PASS(int, dup, (int a, int b, int c), (a, b, c))
PASS(int, close, (int a, int b), (a, b))
PASS(int, fstat, (int a, int b, struct sysvipc_status *c), (a, b, c))
PASS(int, fchmod, (int a, int b, int c), (a, b, c))
PASS(int, add_seals, (int a, int b, int c), (a, b, c))
PASS(int, ftruncate, (int a, int b, int64_t c), (a, b, c))
PASS(int, pread, (int a, int b, void *c, size_t d, int64_t e), (a, b, c, d, e))
PASS(int, pwrite, (int a, int b, void *c, size_t d, int64_t e), (a, b, c, d, e))
PASS(int64_t, mmap, (int a, uint64_t b, uint64_t c, int d, int e, int f, uint64_t g), (a, b, c, d, e, f, g))
PASS(int, follow_resizes, (void), ())

int main(void) { return 0; }
