/* An emulator whose one guest does nothing but IPC_STAT. */
#include <stdlib.h>
#include <string.h>
#include <sysvipc/emulator.h>

enum { SHMGET = 29, SHMCTL = 31, STAT = 2, BUFFER = 64 };

static char ram[4096];
static int pid;
static int64_t id;

static int read_guest(void *user, uint64_t address, void *into, size_t length) {
  if (address > sizeof ram || length > sizeof ram - address) return -SYSVIPC_EFAULT;
  memcpy(into, (char *)user + address, length);
  return 0;
}

static int write_guest(void *user, uint64_t address, const void *from, size_t length) {
  if (address > sizeof ram || length > sizeof ram - address) return -SYSVIPC_EFAULT;
  memcpy((char *)user + address, from, length);
  return 0;
}

__attribute__((export_name("start"))) void start(void) {
  const struct sysvipc_hooks hooks = {read_guest, write_guest, NULL, NULL, NULL, NULL};
  const uint64_t args[6] = {0, 4096, 0600};
  pid = sysvipc_spawn("x86_64", &hooks, ram);
  if (sysvipc_forward(pid, SHMGET, args, &id) != SYSVIPC_DONE) abort();
}

__attribute__((export_name("stat"))) void stat_often(int count) {
  const uint64_t args[6] = {(uint64_t)id, STAT, BUFFER};
  int64_t result;
  for (int i = 0; i < count; i++) {
    if (sysvipc_forward(pid, SHMCTL, args, &result) != SYSVIPC_DONE || result != 0) abort();
  }
}
