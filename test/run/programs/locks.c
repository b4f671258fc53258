/* Named semaphores, and the locks of <pthread.h> between processes. */
#include "common.h"

static struct timespec shortly(void) {
  struct timespec time;
  clock_gettime(CLOCK_REALTIME, &time);
  time.tv_nsec += 30000000, time.tv_sec += time.tv_nsec / 1000000000, time.tv_nsec %= 1000000000;
  return time;
}

static void init(pthread_mutex_t *mutex, int type, int robust) {
  pthread_mutexattr_t attributes;
  pthread_mutexattr_init(&attributes), pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutexattr_settype(&attributes, type), pthread_mutexattr_setrobust(&attributes, robust);
  pthread_mutex_init(mutex, &attributes), pthread_mutexattr_destroy(&attributes);
}

int main(void) {
  struct { pthread_mutex_t mutex; pthread_cond_t changed; pthread_rwlock_t rw; pthread_barrier_t all; int turn, sum; } *s = shared(sizeof *s);
  struct timespec deadline = shortly();
  pid_t pid;
  int value;

  sem_t *named = sem_open("/turn", O_CREAT | O_EXCL, 0600, 1);
  say("twice: %s", sem_open("/turn", O_CREAT | O_EXCL, 0600, 1) == SEM_FAILED ? name_of(errno) : "ok");
  sem_wait(named), say("try: %s", outcome(sem_trywait(named))), say("timed: %s", outcome(sem_timedwait(named, &deadline)));
  CHILD(pid) sem_post(sem_open("/turn", 0)), sem_post(named);
  sem_wait(named), reap("poster", pid), sem_getvalue(named, &value), say("value %d", value);
  say("unlink: %s", outcome(sem_unlink("/turn"))), say("again: %s", outcome(sem_unlink("/turn")));
  say("still open: %s", outcome(sem_wait(named))), say("close: %s", outcome(sem_close(named)));

  pthread_condattr_t cond;
  pthread_rwlockattr_t rw;
  pthread_barrierattr_t barrier;
  pthread_condattr_init(&cond), pthread_condattr_setpshared(&cond, PTHREAD_PROCESS_SHARED), pthread_cond_init(&s->changed, &cond);
  pthread_rwlockattr_init(&rw), pthread_rwlockattr_setpshared(&rw, PTHREAD_PROCESS_SHARED), pthread_rwlock_init(&s->rw, &rw);
  pthread_barrierattr_init(&barrier), pthread_barrierattr_setpshared(&barrier, PTHREAD_PROCESS_SHARED);
  pthread_barrier_init(&s->all, &barrier, 4), init(&s->mutex, PTHREAD_MUTEX_NORMAL, 0);
  for (int me = 0; me < 3; me++) CHILD(pid) {
    for (int i = 0; i < 300; i++) {
      pthread_mutex_lock(&s->mutex);
      while (s->turn % 3 != me) pthread_cond_wait(&s->changed, &s->mutex);
      s->turn++, pthread_cond_broadcast(&s->changed), pthread_mutex_unlock(&s->mutex);
    }
    for (int i = 0; i < 20000; i++) pthread_rwlock_wrlock(&s->rw), s->sum++, pthread_rwlock_unlock(&s->rw);
    pthread_barrier_wait(&s->all);
  }
  pthread_barrier_wait(&s->all), pthread_rwlock_rdlock(&s->rw);
  say("turns %d, sum %d, write %s", s->turn, s->sum, name_of(pthread_rwlock_trywrlock(&s->rw)));
  while (wait(NULL) > 0) {}
  deadline = shortly(), pthread_mutex_lock(&s->mutex);
  say("condition: %s", name_of(pthread_cond_timedwait(&s->changed, &s->mutex, &deadline)));
  say("held again: %s", name_of(pthread_mutex_trylock(&s->mutex))), pthread_mutex_unlock(&s->mutex);

  init(&s->mutex, PTHREAD_MUTEX_ERRORCHECK, 0);
  say("not held: %s", name_of(pthread_mutex_unlock(&s->mutex))), pthread_mutex_lock(&s->mutex);
  say("relock: %s", name_of(pthread_mutex_lock(&s->mutex))), pthread_mutex_unlock(&s->mutex);
  init(&s->mutex, PTHREAD_MUTEX_RECURSIVE, 0);
  for (int i = 0; i < 5; i++) say("recursive: %s", name_of((i < 2 ? pthread_mutex_lock : pthread_mutex_unlock)(&s->mutex)));

  init(&s->mutex, PTHREAD_MUTEX_NORMAL, PTHREAD_MUTEX_ROBUST);
  for (int repair = 1; repair >= 0; repair--) {
    CHILD(pid) pthread_mutex_lock(&s->mutex), s->turn = -1 - repair, usleep(50000), raise(SIGKILL);
    while (*(volatile int *)&s->turn != -1 - repair) usleep(1000);
    say("robust: %s", name_of(pthread_mutex_lock(&s->mutex))), reap("owner", pid);
    if (repair) pthread_mutex_consistent(&s->mutex);
    pthread_mutex_unlock(&s->mutex);
  }
  say("unrepaired: %s", name_of(pthread_mutex_lock(&s->mutex)));
}
