/* Times the real system calls in a fresh IPC namespace. Prints "name<TAB>nanoseconds": the median of many batches.
 * With the argument "sizes" it times the transports of transports.ts instead. With "latencies SIZE COUNT" it prints the
 * time of each of their round trips. */
#define _GNU_SOURCE
#include <fcntl.h>
#include <linux/futex.h>
#include <sched.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/mount.h>
#include <sys/msg.h>
#include <sys/prctl.h>
#include <sys/sem.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { BATCHES = 41, KEY = 1, SIZE = 65536, SLOTS = 4, LARGEST = 1 << 24, SPINS = 100000, READ_WRITE = PROT_READ | PROT_WRITE };
enum { SPINNING, SEMAPHORES, FUTEXES, QUEUE };
static const char *names[] = {"segment, spinning", "segment, semaphores", "object, futexes", "queue"};

static int batch_size = 100;
static struct {
  long type;
  char text[LARGEST];
} message = {.type = 1};

static double now(void) {
  struct timespec t;
  clock_gettime(CLOCK_MONOTONIC, &t);
  return t.tv_sec * 1e9 + t.tv_nsec;
}

static int ascending(const void *a, const void *b) { return (*(double *)a > *(double *)b) - (*(double *)a < *(double *)b); }

#define MEASURE(name, call)                           \
  do {                                                \
    double times[BATCHES];                            \
    for (int batch = 0; batch < BATCHES; batch++) {   \
      double start = now();                           \
      for (int i = 0; i < batch_size; i++)            \
        if ((call) < 0) perror(name), exit(1);        \
      times[batch] = (now() - start) / batch_size;    \
    }                                                 \
    qsort(times, BATCHES, sizeof *times, ascending);  \
    printf("%s\t%f\n", name, times[BATCHES / 2]);     \
  } while (0)

/* Measures `call` while another process repeats `answer`. */
#define MEASURE_BESIDE(name, call, answer)            \
  do {                                                \
    pid_t partner = fork();                           \
    if (!partner) prctl(PR_SET_PDEATHSIG, SIGKILL);   \
    while (!partner) (void)(answer);                  \
    usleep(20000);                                    \
    MEASURE(name, call);                              \
    kill(partner, SIGKILL);                           \
    waitpid(partner, NULL, 0);                        \
  } while (0)

static int change(int set, int number, int amount, int flags) { return semop(set, &(struct sembuf){number, amount, flags}, 1); }

/* One direction. */
struct line {
  int transport, size, set, queue, done;
  struct {
    _Alignas(128) atomic_int sent;
    _Alignas(128) atomic_int received;
    _Alignas(128) char slots[];
  } *ring;
};

static struct line open_line(int transport, int size) {
  int segment = shmget(IPC_PRIVATE, 256 + SLOTS * size, 0600);
  struct line line = {transport, size, semget(IPC_PRIVATE, 2, 0600), msgget(IPC_PRIVATE, 0600), 0, shmat(segment, 0, 0)};
  if (transport == FUTEXES) line.ring = mmap(0, 256 + SLOTS * size, READ_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  semctl(line.set, 1, SETVAL, SLOTS);
  return line;
}

static void spin_while(atomic_int *count, int value) {
  for (int spins = 1; *count == value; spins++)
    if (spins % SPINS == 0) sched_yield();
}

static int wake(atomic_int *word) { return syscall(SYS_futex, word, FUTEX_WAKE, 1); }

static void sleep_while(atomic_int *word, int value) {
  while (*word == value) syscall(SYS_futex, word, FUTEX_WAIT, value, NULL);
}

static int take_turn(atomic_int *turn, int side) {
  sleep_while(turn, !side);
  *turn = !side;
  return wake(turn);
}

/* Waits until `count` has moved on from `value`, or the semaphore says so. */
static void await(struct line *line, atomic_int *count, int value, int semaphore) {
  if (line->transport == SPINNING) spin_while(count, value);
  if (line->transport == FUTEXES) sleep_while(count, value);
  if (line->transport == SEMAPHORES) change(line->set, semaphore, -1, 0);
}

static int announce(struct line *line, atomic_int *count, int semaphore) {
  if (line->transport == SEMAPHORES) return change(line->set, semaphore, 1, 0);
  *count = line->done;
  return line->transport == FUTEXES ? wake(count) : 0;
}

static int put(struct line *line) {
  if (line->transport == QUEUE) return msgsnd(line->queue, &message, line->size, 0);
  await(line, &line->ring->received, line->done - SLOTS, 1);
  memcpy(line->ring->slots + line->done++ % SLOTS * line->size, message.text, line->size);
  return announce(line, &line->ring->sent, 0);
}

static int get(struct line *line) {
  if (line->transport == QUEUE) return msgrcv(line->queue, &message, line->size, 0, 0);
  await(line, &line->ring->sent, line->done, 0);
  memcpy(message.text, line->ring->slots + line->done++ % SLOTS * line->size, line->size);
  return announce(line, &line->ring->received, 1);
}

static void write_number(const char *path, const char *format, int value) {
  FILE *file = fopen(path, "w");
  if (!file || fprintf(file, format, value) < 0 || fclose(file)) perror(path), exit(1);
}

static void allow_messages_of(int size) {
  if (size <= 4096) return;
  write_number("/proc/sys/kernel/msgmax", "%d", size);
  write_number("/proc/sys/kernel/msgmnb", "%d", SLOTS * size);
}

static void measure_latencies(int size, int count) {
  int warm_up = size > 4096 ? 10 : 1000;
  double *times = malloc((warm_up + count) * sizeof *times);
  for (int transport = SPINNING; transport <= QUEUE; transport++) {
    if (transport == QUEUE) allow_messages_of(size);
    struct line there = open_line(transport, size), back = open_line(transport, size);
    pid_t partner = fork();
    if (!partner) prctl(PR_SET_PDEATHSIG, SIGKILL);
    while (!partner) (void)(get(&there), put(&back));
    double start = now();
    for (int i = 0; i < warm_up + count; i++) {
      if (put(&there) < 0 || get(&back) < 0) perror(names[transport]), exit(1);
      times[i] = now() - start;
      start += times[i];
    }
    kill(partner, SIGKILL);
    waitpid(partner, NULL, 0);
    printf("%s", names[transport]);
    for (int i = 0; i < count; i++) printf("\t%.0f", times[warm_up + i]);
    puts("");
  }
}

static void measure_sizes(void) {
  const int sizes[] = {8, 512, 4096, 65536, 1 << 20};
  char name[64];
  for (int s = 0; s < 5; s++) {
    int size = sizes[s];
    batch_size = size > 4096 ? 8 : 100;
    allow_messages_of(size);
    for (int transport = SPINNING; transport <= QUEUE; transport++) {
      struct line there = open_line(transport, size), back = open_line(transport, size), stream = open_line(transport, size);
      sprintf(name, "round trip %d %s", size, names[transport]);
      MEASURE_BESIDE(name, (put(&there), get(&back)), (get(&there), put(&back)));
      sprintf(name, "stream %d %s", size, names[transport]);
      MEASURE_BESIDE(name, put(&stream), get(&stream));
    }
  }
}

static void measure_calls(void) {
  struct shmid_ds ds, usage;
  int id = shmget(KEY, SIZE, IPC_CREAT | 0600), set = semget(KEY, 2, IPC_CREAT | 0600);
  struct line there = open_line(QUEUE, 64), back = open_line(QUEUE, 64);
  MEASURE("empty", syscall(SYS_getppid));
  MEASURE("IPC_STAT", shmctl(id, IPC_STAT, &ds));
  MEASURE("SHM_STAT", shmctl(id, SHM_STAT, &ds));
  MEASURE("SHM_INFO", shmctl(0, SHM_INFO, &usage));
  MEASURE("shmget, existing key", shmget(KEY, 0, 0600));
  MEASURE("SHM_LOCK + SHM_UNLOCK", shmctl(id, SHM_LOCK, 0) | shmctl(id, SHM_UNLOCK, 0));
  MEASURE("create + IPC_RMID", shmctl(shmget(KEY + 1, SIZE, IPC_CREAT | 0600), IPC_RMID, 0));
  MEASURE("shmat + shmdt", shmdt(shmat(id, 0, 0)));
  MEASURE("IPC_SET", shmctl(id, IPC_SET, &ds));
  MEASURE("semop + semop", (change(set, 0, 1, 0), change(set, 0, -1, 0)));
  MEASURE("semop + semop, SEM_UNDO", (change(set, 0, 1, SEM_UNDO), change(set, 0, -1, SEM_UNDO)));
  MEASURE("msgsnd + msgrcv, 64 bytes", (put(&there), get(&there)));
  MEASURE_BESIDE("contended IPC_SET", shmctl(id, IPC_SET, &ds), shmctl(id, IPC_SET, &ds));
  MEASURE_BESIDE("round trip by semaphore", (change(set, 0, 1, 0), change(set, 1, -1, 0)), (change(set, 0, -1, 0), change(set, 1, 1, 0)));
  MEASURE_BESIDE("round trip by queue", (put(&there), get(&back)), (get(&there), put(&back)));

  int object = memfd_create("benchmark", 0);
  if (ftruncate(object, SIZE)) perror("memfd_create"), exit(1);
  atomic_int *word = mmap(0, SIZE, READ_WRITE, MAP_SHARED, object, 0);
  MEASURE("mmap + munmap", munmap(mmap(0, SIZE, READ_WRITE, MAP_SHARED, object, 0), SIZE));
  MEASURE("FUTEX_WAKE, no waiter", wake(word));
  MEASURE_BESIDE("round trip by futex", take_turn(word, 0), take_turn(word, 1));

  /* Names are files, so they need a /dev/shm that nobody else sees. */
  if (unshare(CLONE_NEWNS) || mount("", "/", "", MS_REC | MS_PRIVATE, "") || mount("tmpfs", "/dev/shm", "tmpfs", 0, ""))
    perror("a private /dev/shm"), exit(1);
  shm_open("/benchmark", O_RDWR | O_CREAT, 0600);
  MEASURE("shm_open + close", close(shm_open("/benchmark", O_RDWR, 0)));
}

int main(int argc, char **argv) {
  int uid = geteuid(), gid = getegid();
  if (unshare(CLONE_NEWIPC)) {
    if (unshare(CLONE_NEWUSER | CLONE_NEWIPC)) return perror("unshare"), 1;
    write_number("/proc/self/uid_map", "0 %d 1", uid);
    write_number("/proc/self/setgroups", "deny", 0);
    write_number("/proc/self/gid_map", "0 %d 1", gid);
  }
  if (argc > 1 && !strcmp(argv[1], "sizes")) measure_sizes();
  else if (argc > 3) measure_latencies(atoi(argv[2]), atoi(argv[3]));
  else measure_calls();
  return 0;
}
