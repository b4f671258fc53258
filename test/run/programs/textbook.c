/* The classic exercises, each with another kind of lock. */
#include "common.h"

static void bounded_buffer(void) {
  enum { EMPTY, FULL, MUTEX, SLOTS = 4, EACH = 500 };
  struct { int items[SLOTS], in, out; } *buffer = shared(sizeof *buffer);
  int set = semget(IPC_PRIVATE, 3, 0600);
  pid_t pid;
  semctl(set, EMPTY, SETVAL, SLOTS), semctl(set, MUTEX, SETVAL, 1);
  for (int producer = 1; producer <= 2; producer++) CHILD(pid) for (int i = 0; i < EACH; i++) {
    step(set, EMPTY, -1, 0), step(set, MUTEX, -1, SEM_UNDO);
    buffer->items[buffer->in++ % SLOTS] = producer * i;
    step(set, MUTEX, 1, SEM_UNDO), step(set, FULL, 1, 0);
  }
  long sum = 0;
  for (int i = 0; i < 2 * EACH; i++) step(set, FULL, -1, 0), sum += buffer->items[buffer->out++ % SLOTS], step(set, EMPTY, 1, 0);
  while (wait(NULL) > 0) {}
  say("bounded buffer: %ld, then %s", sum, name_of(errno));
  semctl(set, 0, IPC_RMID);
}

static void readers_and_writers(void) {
  struct { sem_t mutex, room; int readers, torn; volatile int a, b; } *s = shared(sizeof *s);
  pid_t pid;
  sem_init(&s->mutex, 1, 1), sem_init(&s->room, 1, 1);
  for (int who = 0; who < 4; who++) CHILD(pid) for (int i = 0; i < 2000; i++) {
    if (who % 2) {
      sem_wait(&s->room), s->a++, s->b++, sem_post(&s->room);
      continue;
    }
    sem_wait(&s->mutex);
    if (++s->readers == 1) sem_wait(&s->room);
    sem_post(&s->mutex);
    if (s->a != s->b) s->torn = 1;
    sem_wait(&s->mutex);
    if (--s->readers == 0) sem_post(&s->room);
    sem_post(&s->mutex);
  }
  while (wait(NULL) > 0) {}
  say("readers and writers: %d %d, torn %d", s->a, s->b, s->torn);
}

static void matrix_product(void) {
  enum { N = 40, CHILDREN = 3 };
  static double a[N][N];
  double (*product)[N] = shared(sizeof a), trace = 0;
  pid_t pid;
  for (int i = 0; i < N * N; i++) a[i / N][i % N] = i % 7;
  for (int child = 0; child < CHILDREN; child++) CHILD(pid)
    for (int i = child; i < N; i += CHILDREN)
      for (int j = 0; j < N; j++)
        for (int k = 0; k < N; k++) product[i][j] += a[i][k] * a[k][j];
  while (wait(NULL) > 0) {}
  for (int i = 0; i < N; i++) trace += product[i][i];
  say("matrix: %.0f", trace);
}

static void server_and_clients(void) {
  struct { long type; int from, value; } message;
  int queue = msgget(IPC_PRIVATE, 0600);
  pid_t clients[3];
  for (int i = 0; i < 3; i++) CHILD(clients[i]) {
    message.type = 1, message.from = getpid(), message.value = i + 2;
    msgsnd(queue, &message, 8, 0), msgrcv(queue, &message, 8, getpid(), 0);
    exit(message.value);
  }
  for (int i = 0; i < 3; i++) {
    msgrcv(queue, &message, 8, 1, 0);
    message.type = message.from, message.value *= message.value;
    msgsnd(queue, &message, 8, 0);
  }
  for (int i = 0; i < 3; i++) reap("client", clients[i]);
  msgctl(queue, IPC_RMID, NULL);
}

static void killed_holder(void) {
  int set = semget(IPC_PRIVATE, 2, 0600);
  pid_t holder;
  semctl(set, 0, SETVAL, 1);
  CHILD(holder) for (step(set, 0, -1, SEM_UNDO), step(set, 1, 1, 0);;) __asm__ volatile("");
  step(set, 1, -1, 0);
  say("held: %s", outcome(step(set, 0, -1, IPC_NOWAIT)));
  kill(holder, SIGTERM);
  say("passed on: %s", outcome(step(set, 0, -1, 0)));
  reap("holder", holder);
  semctl(set, 0, IPC_RMID);
}

int main(void) {
  bounded_buffer(), readers_and_writers(), matrix_product(), server_and_clients(), killed_holder();
  return 3;
}
