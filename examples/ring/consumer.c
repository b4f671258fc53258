/* Takes all that the producer sends, and removes the segment. The rate goes to standard error. */
#include "ring.h"
#include <inttypes.h>
#include <time.h>

static double now(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec + time.tv_nsec / 1e9;
}

int main(void) {
  int id;
  struct ring *ring = attach_ring(&id);
  unsigned written = await_change(&ring->written, 0), read = 0;
  double start = now();
  uint64_t hash = 0;
  for (uint64_t value; (value = ring->slots[read % SLOTS]) != END_OF_STREAM;) {
    hash = hash * 31 + value;
    atomic_store_explicit(&ring->read, ++read, memory_order_release);
    if (read == written) written = await_change(&ring->written, written);
  }
  fprintf(stderr, "%.2f million messages a second\n", read / (now() - start) / 1e6);
  printf("%u messages, hash %016" PRIx64 "\n", read, hash);
  return shmctl(id, IPC_RMID, NULL);
}
