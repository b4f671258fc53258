/* Dies in the way that its argument names. Addresses are fixed, so that the message can be checked. */
#include "common.h"

#define BASE ((char *)0x90000000)

__attribute__((noinline)) static void poke(volatile char *at) { *at = 1; }

__attribute__((noinline)) static int recurse(int (*volatile next)(), int depth) { return next(next, depth + 1) + 1; }

__attribute__((noinline)) static int descend(int depth) {
  volatile char frame[1 << 20];
  frame[depth] = 1;
  return (depth ? descend(depth - 1) : 0) + frame[depth];
}

int main(int argc, char **argv) {
  static char own[2 * PAGE];
  volatile size_t length = sizeof own;
  shmat(shmget(KEY, PAGE, IPC_CREAT | 0600), BASE, IS("readonly") || IS("atomic") ? SHM_RDONLY : 0);
  printf("attached %d\n", BASE[descend(4)]);
  fflush(stdout);
  if (IS("readonly")) poke(BASE + 5);
  if (IS("atomic")) atomic_fetch_add((atomic_int *)BASE + 2, 1);
  if (IS("detached")) return shmdt(BASE), ((volatile char *)BASE)[7];
  if (IS("beyond")) poke(BASE + PAGE);
  if (IS("straddle")) *(volatile uint64_t *)(BASE + PAGE - 4) = 1;
  if (IS("memset")) memset(BASE, 1, length);
  if (IS("memcpy")) memcpy(own, BASE, length);
  if (IS("failed")) poke(shmat(-1, NULL, 0));
  if (IS("wild")) poke((char *)0x70000000);
  if (IS("recurse")) return recurse(recurse, 0);
  if (IS("overflow")) return descend(argc * 10);
  if (IS("divide")) return (argc + 7) / (int)(length - sizeof own);
  if (IS("abort")) abort();
  if (IS("spin")) for (;;) poke(BASE);
  if (IS("churn")) for (;;) shmdt(shmat(0, NULL, 0));
  if (IS("sleep")) sleep(100);
  if (IS("read")) return read(0, BASE, 1);
  puts("survived");
  return own[argc];
}
