/* Three of these start together and contend for counters of every size. The last to finish prints them. */
#include "common.h"

enum { PROGRAMS = 3, ROUNDS = 1000000 };

struct counters {
  atomic_uint arrived, finished, added, swapped;
  _Atomic uint8_t byte;
  _Atomic uint16_t half;
  _Atomic uint64_t wide;
  atomic_flag lock;
  unsigned guarded;
};

int main(void) {
  struct counters *c = attach(KEY, sizeof *c, 0);
  for (c->arrived++; c->arrived < PROGRAMS;) sched_yield();
  for (int round = 0; round < ROUNDS; round++) {
    c->added++;
    c->byte += 3;
    c->half--;
    c->wide += 0x100000001;
    for (unsigned seen = c->swapped; !atomic_compare_exchange_weak(&c->swapped, &seen, seen + 2);) continue;
    while (atomic_flag_test_and_set(&c->lock)) sched_yield();
    c->guarded++;
    atomic_flag_clear(&c->lock);
  }
  errno = 0; /* With the wrong flags, clang compiles a file that names errno without atomics. */
  if (++c->finished == PROGRAMS)
    printf("%u %u %u %u %llx %u\n", c->added, c->swapped, c->byte, c->half, (unsigned long long)c->wide, c->guarded);
  return 0;
}
