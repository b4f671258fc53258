// An emulator with a thread for each guest. They take turns on a semaphore, and add to a counter in a segment.

#include <pthread.h>
#include <stdio.h>
#include <string.h>
#include <sysvipc/emulator.h>

enum { GUESTS = 3, TURNS = 2000, SHMGET = 29, SHMAT = 30, SHMCTL = 31, SEMGET = 64, SEMOP = 65, SEMCTL = 66 };

struct guest {
  int pid, outcome;
  int *counter;
  char ram[256];
};

static int read_guest(void *user, uint64_t address, void *into, size_t length) {
  memcpy(into, ((struct guest *)user)->ram + address, length);
  return 0;
}

static int write_guest(void *user, uint64_t address, const void *from, size_t length) {
  memcpy(((struct guest *)user)->ram + address, from, length);
  return 0;
}

static int map(void *user, const struct sysvipc_mapping *mapping) {
  ((struct guest *)user)->counter = (int *)mapping->bytes;
  return 0;
}

static int call(struct guest *guest, int number, uint64_t a, uint64_t b, uint64_t c, uint64_t d) {
  uint64_t args[6] = {a, b, c, d, 0, 0};
  int64_t result = 0;
  return sysvipc_forward(guest->pid, number, args, &result) == SYSVIPC_DONE ? (int)result : -1000;
}

static int set;

static int change(struct guest *guest, short number, short by) {
  short operation[3] = {number, by, 0};
  memcpy(guest->ram + 8, operation, sizeof operation);
  return call(guest, SEMOP, set, 8, 1, 0);
}

static void *count(void *user) {
  struct guest *guest = (struct guest *)user;
  for (int i = 0; i < TURNS; i++) {
    change(guest, 0, -1);
    *guest->counter += 1;
    change(guest, 0, 1);
  }
  return NULL;
}

static void *sleep_for_ever(void *user) {
  ((struct guest *)user)->outcome = change((struct guest *)user, 1, -1);
  return NULL;
}

int main(void) {
  static struct guest parent, guests[GUESTS];
  struct sysvipc_hooks hooks = {read_guest, write_guest, NULL, map, NULL, NULL};
  pthread_t threads[GUESTS];
  parent.pid = sysvipc_spawn("x86_64", &hooks, &parent);
  int id = call(&parent, SHMGET, 0, 4, 0600, 0);
  call(&parent, SHMAT, id, 0, 0, 0);
  set = call(&parent, SEMGET, 0, 2, 0600, 0);
  change(&parent, 0, 1);
  for (int i = 0; i < GUESTS; i++) {
    guests[i].pid = sysvipc_clone(parent.pid, 0, &guests[i]);
    pthread_create(&threads[i], NULL, count, &guests[i]);
  }
  for (int i = 0; i < GUESTS; i++)
    pthread_join(threads[i], NULL);
  call(&parent, SHMCTL, id, 2, 8, 0);
  printf("%d, attached %d times\n", *parent.counter, parent.ram[8 + 88]);

  pthread_create(&threads[0], NULL, sleep_for_ever, &guests[0]);
  while (call(&parent, SEMCTL, set, 1, 14, 0) == 0)
    continue;
  sysvipc_interrupt(guests[0].pid, 0);
  pthread_join(threads[0], NULL);
  printf("interrupted: %d\n", guests[0].outcome);
  return 0;
}
