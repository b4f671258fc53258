/* What the library adds to wasi-libc, or puts right in it. */
#include "common.h"
#include <poll.h>
#include <sys/mman.h>
#include <sys/select.h>

static volatile sig_atomic_t heard;
static void note(int signal) { heard = signal; }
static void note_value(int signal, siginfo_t *info, void *context) { heard = info->si_value.sival_int + info->si_code, (void)signal, (void)context; }
static void soon(void) { heard = 0, ualarm(20000, 0); }
static int fibonacci(int n) { return n < 2 || heard ? 1 : fibonacci(n - 1) + fibonacci(n - 2); }

static void spinning(void) {
  volatile int *flag = shared(8);
  int status;
  pid_t pid;
  sigaction(SIGALRM, &(struct sigaction){.sa_handler = note}, NULL);
  for (soon(); !heard;) {}
  soon(), fibonacci(99), say("handled while computing");
  CHILD(pid) {
    for (signal(SIGTERM, note), heard = 0; !heard;) ++*flag;
    _exit(heard);
  }
  while (!*flag) {}
  kill(pid, SIGSTOP), waitpid(pid, &status, WUNTRACED), usleep(20000);
  int count = *flag;
  usleep(50000), say("stopped: %d", count == *flag);
  kill(pid, SIGCONT), kill(pid, SIGTERM), reap("spinner", pid);
}

static void stopping(void) {
  int set = semget(IPC_PRIVATE, 1, 0600), queue = msgget(IPC_PRIVATE, 0600), status;
  long type = 1;
  pid_t pid;
  CHILD(pid) say("semop: %s", outcome(step(set, 0, -1, 0))), say("msgrcv: %s", outcome(msgrcv(queue, &type, 0, 0, 0)));
  while (semctl(set, 0, GETNCNT) == 0) usleep(1000);
  for (int round = 0; round < 2; round++) {
    kill(pid, SIGSTOP), waitpid(pid, &status, WUNTRACED);
    if (semctl(set, 0, GETNCNT) != 0) say("still in line");
    kill(pid, SIGCONT), usleep(100000);
  }
  msgsnd(queue, &type, 0, 0), reap("sleeper", pid);
}

static void sleeping(void) {
  soon(), say("poll: %s", outcome(poll(NULL, 0, -1)));
  soon(), say("select: %s", outcome(select(0, NULL, NULL, NULL, NULL)));
  soon(), say("sleep: %u", sleep(3));
  sigaction(SIGUSR1, &(struct sigaction){.sa_sigaction = note_value, .sa_flags = SA_SIGINFO | SA_ONSTACK}, NULL);
  sigqueue(getpid(), SIGUSR1, (union sigval){.sival_int = 43}), say("value: %d", heard);
  struct itimerval left;
  alarm(100), getitimer(ITIMER_REAL, &left), say("timer: %d %u", (int)left.it_value.tv_sec, alarm(0));
}

static void mapping(void) {
  int *both = mmap(NULL, 3 * 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
  int *own = mmap(NULL, 3 * 4096, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  siginfo_t info;
  pid_t pid;
  CHILD(pid) both[2048] = own[2048] = 7, _exit(3);
  waitid(P_PID, pid, &info, WEXITED), say("%d %d, status %d, aligned %d", both[2048], own[2048], info.si_status, (long)own % 4096 == 0);
  say("%s %s", outcome(munmap(both, 4096)), outcome(munmap(own, 4096))), own[1024] = both[2048], say("%d", own[1024]);
  CHILD(pid) *(volatile int *)both = 1;
  reap("unmapped", pid), mprotect(both + 1024, 4096, PROT_READ);
  CHILD(pid) *(volatile int *)(both + 1024) = 1;
  reap("protected", pid);
  say("%s", outcome(mmap(NULL, 0, PROT_READ, MAP_SHARED | MAP_ANONYMOUS, -1, 0) == MAP_FAILED ? -1 : 0));
  for (int i = 0; i < 50; i++) munmap(mmap(NULL, 1 << 20, PROT_READ | PROT_WRITE, (i % 2 ? MAP_SHARED : MAP_PRIVATE) | MAP_ANONYMOUS, -1, 0), 1 << 20);
}

static void locking(void) {
  struct { pthread_mutex_t mutex; pthread_rwlock_t rwlock; pthread_spinlock_t spin; int count; } *all = shared(sizeof *all);
  struct timespec bad = {0, -1}, past = {1, 0};
  pthread_mutexattr_t attributes;
  pid_t pid;
  pthread_mutexattr_init(&attributes), pthread_mutexattr_setpshared(&attributes, PTHREAD_PROCESS_SHARED);
  pthread_mutex_init(&all->mutex, &attributes), pthread_rwlock_init(&all->rwlock, NULL), pthread_spin_init(&all->spin, 1);
  say("%s", name_of(pthread_mutex_timedlock(&all->mutex, &bad))), pthread_mutex_unlock(&all->mutex);
  pthread_rwlock_wrlock(&all->rwlock), say("%s", name_of(pthread_rwlock_rdlock(&all->rwlock)));
  CHILD(pid) say("%s", name_of(pthread_rwlock_timedrdlock(&all->rwlock, &past)));
  reap("reader", pid), say("%s", outcome(sem_unlink("")));
  pid = fork();
  for (int i = 0, seen; i < 200; i++) {
    if (i < 100) pthread_mutex_lock(&all->mutex), seen = all->count, sched_yield(), all->count = seen + 1, pthread_mutex_unlock(&all->mutex);
    else pthread_mutex_lock(&all->mutex), pthread_spin_lock(&all->spin), all->count++, pthread_spin_unlock(&all->spin), pthread_mutex_unlock(&all->mutex);
  }
  if (pid == 0) _exit(0);
  reap("counter", pid), say("%d, page %d %ld", all->count, getpagesize(), sysconf(_SC_PAGESIZE));
}

static void controlling(void) {
  union semun { int val; struct semid_ds *buf; unsigned short *array; } argument;
  union { unsigned short *array; } lone;
  unsigned short values[2] = {3, 4};
  int set = semget(IPC_PRIVATE, 2, 0600), (*volatile pointer)(int, int, int, ...) = semctl;
  semctl(set, 0, SETALL, values), say("%d", semctl(set, 1, GETVAL));
  argument.val = 5, semctl(set, 0, SETVAL, argument), semctl(set, 1, SETVAL, 6);
  argument.array = values, semctl(set, 0, GETALL, argument), say("%d %d", values[0], values[1]);
  argument.val = 7, pointer(set, 0, SETVAL, argument), pointer(set, 1, SETVAL, 8);
  lone.array = values, semctl(set, 0, GETALL, lone), say("%d %d", values[0], values[1]);
  say("%s", outcome(semctl(set, 0, IPC_RMID, NULL)));
}

int main(int argc, char **argv, char **variables) {
  char path[200], text[30];
  const char *old_style = "%Ld %%Ld %5qx", *scanning = "%Ld";
  long long number = 0;
  while (*variables) variables++;
  sprintf(path, "%s/file%d", argv[argc - 1], getpid());
  say("%s", outcome(open(path, O_CREAT, 0644))), say("%s", outcome(open(path, 0))), say("%d", fcntl(1, F_DUPFD, 30));
  sprintf(text, old_style, 1LL << 40, 255LL), sscanf(text, scanning, &number), say("%s %lld", text, number);
  spinning(), stopping(), sleeping(), mapping(), locking(), controlling();
  return 0;
}
