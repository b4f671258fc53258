// An emulator in C. Two guests of a toy machine, with x86-64's system calls, share a segment and meet on a futex.
// It has one thread and never blocks while a guest can run, so it works on a page's main thread too.
//
//   sysvipc run machine.c
//   emcc machine.c $(sysvipc cflags --emscripten) -sMODULARIZE -o machine.js

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sysvipc/emulator.h>

enum { PAGE = 4096, PAGES = 16, READ = 1, WRITE = 2 };
enum { SHMGET = 29, SHMAT = 30, SHMCTL = 31, EXIT = 60, FUTEX = 202, PRINT = 1000 };

// A system call takes its arguments from registers 0 to 5, and leaves its result in register 0.
enum operation { SET, COPY, LOAD, STORE, CALL };
struct instruction {
  enum operation operation;
  int a, b, value;
};

#define ID 6
#define SEGMENT 7
#define ATTACH                                                                                                         \
  {SET, 0, 0, 42}, {SET, 1, 0, PAGE}, {SET, 2, 0, 01600}, {CALL, 0, 0, SHMGET}, {COPY, ID, 0, 0}, {SET, 1, 0, 0},      \
      {SET, 2, 0, 0}, {CALL, 0, 0, SHMAT}, {                                                                           \
    COPY, SEGMENT, 0, 0                                                                                                \
  }

// clang-format off
static const struct instruction reader[] = {
  ATTACH,
  {CALL, 0, 0, FUTEX},                                                       // wait while the first word is 0
  {LOAD, 0, SEGMENT, 4}, {CALL, 0, 0, PRINT},                                // print the second
  {COPY, 0, ID, 0}, {SET, 1, 0, 2}, {SET, 2, 0, PAGE}, {CALL, 0, 0, SHMCTL}, // IPC_STAT, into its own page
  {LOAD, 0, 2, 88}, {CALL, 0, 0, PRINT},                                     // print shm_nattch
  {CALL, 0, 0, EXIT}};

static const struct instruction writer[] = {
  ATTACH,
  {SET, 1, 0, 1234}, {STORE, 1, SEGMENT, 4},
  {SET, 1, 0, 1}, {STORE, 1, SEGMENT, 0},
  {SET, 2, 0, 1}, {CALL, 0, 0, FUTEX}, {CALL, 0, 0, PRINT},                  // wake one, and print how many woke
  {CALL, 0, 0, EXIT}};
// clang-format on

struct guest {
  const char *name;
  const struct instruction *next;
  enum { RUNNING, ASLEEP, ENDED } state;
  int pid;
  uint64_t registers[8];
  struct {
    char *bytes;
    int protection;
  } pages[PAGES];
};

// The page table leads to the guest's own memory and to shared pages alike.
static char *translate(struct guest *guest, uint64_t address, int access) {
  if (address >= PAGES * PAGE || !(guest->pages[address / PAGE].protection & access)) return NULL;
  char *bytes = guest->pages[address / PAGE].bytes;
  return bytes ? bytes + address % PAGE : NULL;
}

static int read_guest(void *guest, uint64_t address, void *into, size_t length) {
  for (size_t i = 0; i < length; i++) {
    const char *byte = translate(guest, address + i, READ);
    if (!byte) return -SYSVIPC_EFAULT;
    ((char *)into)[i] = *byte;
  }
  return 0;
}

static int write_guest(void *guest, uint64_t address, const void *from, size_t length) {
  for (size_t i = 0; i < length; i++) {
    char *byte = translate(guest, address + i, WRITE);
    if (!byte) return -SYSVIPC_EFAULT;
    *byte = ((const char *)from)[i];
  }
  return 0;
}

static int64_t place(void *user, uint64_t address, uint64_t length, int fixed) {
  struct guest *guest = user;
  uint64_t vacant = 0;
  (void)address;
  if (fixed) return -SYSVIPC_EINVAL;
  for (int page = PAGES - 1; page > 0; page--) {
    vacant = guest->pages[page].bytes ? 0 : vacant + PAGE;
    if (vacant == length) return page * PAGE;
  }
  return -SYSVIPC_ENOMEM;
}

static int map(void *user, const struct sysvipc_mapping *mapping) {
  struct guest *guest = user;
  for (uint64_t offset = 0; offset < mapping->length; offset += PAGE) {
    uint64_t page = (mapping->address + offset) / PAGE;
    guest->pages[page].bytes = mapping->bytes ? (char *)mapping->bytes + offset : NULL;
    guest->pages[page].protection = mapping->protection;
  }
  return 0;
}

static void unmap(void *user, const struct sysvipc_mapping *mapping) {
  struct sysvipc_mapping nothing = {mapping->address, mapping->length, 0, NULL};
  map(user, &nothing);
}

static void protect(void *user, const struct sysvipc_mapping *mapping) { map(user, mapping); }

static const struct sysvipc_hooks hooks = {read_guest, write_guest, place, map, unmap, protect};

static void end(struct guest *guest) {
  sysvipc_exit(guest->pid);
  guest->state = ENDED;
}

static void system_call(struct guest *guest, int number) {
  int64_t result = 0;
  int outcome = sysvipc_start(guest->pid, number, guest->registers, &result);
  if (outcome == SYSVIPC_DONE)
    guest->registers[0] = result;
  else if (outcome == SYSVIPC_ASLEEP)
    guest->state = ASLEEP;
  else if (outcome == SYSVIPC_YOURS && number == PRINT)
    printf("%s: %d\n", guest->name, (int)guest->registers[0]);
  else
    end(guest);
}

static void step(struct guest *guest) {
  struct instruction now = *guest->next++;
  uint64_t address = guest->registers[now.b] + now.value;
  uint32_t word = (uint32_t)guest->registers[now.a];
  if (now.operation == SET) guest->registers[now.a] = now.value;
  if (now.operation == COPY) guest->registers[now.a] = guest->registers[now.b];
  if (now.operation == STORE && write_guest(guest, address, &word, 4) != 0) end(guest);
  if (now.operation == LOAD && read_guest(guest, address, &word, 4) != 0) end(guest);
  if (now.operation == LOAD) guest->registers[now.a] = word;
  if (now.operation == CALL) system_call(guest, now.value);
}

static void run_until_it_stops(struct guest *guest) {
  int64_t result;
  if (guest->state == ASLEEP && sysvipc_poll(guest->pid, &result) == SYSVIPC_DONE) {
    guest->registers[0] = result;
    guest->state = RUNNING;
  }
  while (guest->state == RUNNING)
    step(guest);
  if (guest->state == ASLEEP) printf("%s sleeps\n", guest->name);
}

int main(void) {
  static struct guest guests[] = {{.name = "reader", .next = reader}, {.name = "writer", .next = writer}};
  for (int i = 0; i < 2; i++) {
    guests[i].pages[1].bytes = calloc(PAGE, 1);
    guests[i].pages[1].protection = READ | WRITE;
    guests[i].pid = sysvipc_spawn("x86_64", &hooks, &guests[i]);
    if (guests[i].pid < 0) return 1;
  }
  do {
    for (int i = 0; i < 2; i++)
      run_until_it_stops(&guests[i]);
  } while (sysvipc_wait(-1) > 0);
  return 0;
}
