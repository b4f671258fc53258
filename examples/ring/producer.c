/* Sends the squares of 1 to N (default: a million) through the ring. */
#include "ring.h"

int main(int argc, char **argv) {
  unsigned count = argc > 1 ? strtoul(argv[1], NULL, 10) : 1000000;
  int id;
  struct ring *ring = attach_ring(&id);
  unsigned read = 0;
  for (unsigned written = 0; written <= count; written++) {
    if (written - read == SLOTS) read = await_change(&ring->read, read);
    ring->slots[written % SLOTS] = written < count ? (uint64_t)(written + 1) * (written + 1) : END_OF_STREAM;
    atomic_store_explicit(&ring->written, written + 1, memory_order_release);
  }
  return shmdt(ring);
}
