/* A lock-free ring for one producer and one consumer. The same source builds for Linux and for WASI. */
#include <sched.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/shm.h>

enum { RING_KEY = 0x52494e47, SLOTS = 4096, END_OF_STREAM = 0, SPINS_BEFORE_YIELD = 1000 };

struct ring {
  _Alignas(64) atomic_uint written;
  _Alignas(64) atomic_uint read;
  _Alignas(64) uint64_t slots[SLOTS];
};

/* Whichever program comes first creates the segment, which starts as zeros: an empty ring. */
static struct ring *attach_ring(int *id) {
  *id = shmget(RING_KEY, sizeof(struct ring), IPC_CREAT | 0600);
  if (*id < 0) perror("shmget"), exit(1);
  struct ring *ring = shmat(*id, NULL, 0);
  if (ring == (void *)-1) perror("shmat"), exit(1);
  return ring;
}

/* Spins until the other program has moved a counter on from `stale`. */
static unsigned await_change(atomic_uint *counter, unsigned stale) {
  for (unsigned spins = 1;; spins++) {
    unsigned value = atomic_load_explicit(counter, memory_order_acquire);
    if (value != stale) return value;
    if (spins % SPINS_BEFORE_YIELD == 0) sched_yield();
  }
}
