/* A family of processes at work, whose members are killed, stopped or trapped at random moments.
   Arguments: a seed, the number of members, and a FIFO. With only one, it is a bystander that works until its input ends. */
#include "common.h"
#include <poll.h>

enum { LARGE = 6 << 20, AT_ONCE = 4, JOBS = 11 };

static unsigned state;
static unsigned draw(unsigned below) { return (state = state * 1103515245 + 12345) / 65536 % below; }

static struct {
  pthread_mutex_t lock;
  volatile unsigned beats[AT_ONCE], traps[AT_ONCE];
} *common;
static int queue, set;
static const char *fifo;

#define REQUIRE(condition) ((condition) ? 0 : (say("failed in line %d", __LINE__), kill(0, SIGKILL)))

static void require_zeros(void) {
  const long long *words = shared(LARGE);
  for (int i = 0; i < LARGE / 8; i += 61) REQUIRE(words[i] == 0);
  shmdt(words);
}

static void beat(int seat) {
  common->beats[seat]++;
  if (common->traps[seat]) abort();
}

static int recurse(int seat, int depth) {
  struct { long type; char text[8]; } message = {1, ""};
  msgsnd(queue, &message, 8, IPC_NOWAIT), msgrcv(queue, &message, 8, 0, IPC_NOWAIT), beat(seat);
  return depth < 0 ? 0 : recurse(seat, depth + 1) + message.text[depth % 8];
}

static void take_lock(void) {
  if (pthread_mutex_lock(&common->lock) == EOWNERDEAD) pthread_mutex_consistent(&common->lock);
}

static void work(int seat, int job) {
  char *own = job < 2 ? shared(LARGE) : NULL, byte;
  pid_t pid;
  if (job == 2) open("held", O_WRONLY | O_CREAT, 0666), take_lock(), step(set, 0, -1, SEM_UNDO);
  for (unsigned turn = 1;; turn++, beat(seat)) {
    if (job == 0) memset(own, 1, LARGE);
    if (job == 1) own[turn * 4099 % LARGE] = 1;
    if (job == 2 || job == 3) usleep(2000);
    if (job == 4) close(open(fifo, O_RDONLY));
    if (job == 5) byte = read(open(fifo, O_RDWR), &byte, 1);
    if (job == 6) recurse(seat, 0);
    if (job == 7) step(set, 1, -1, 0);
    if (job == 8) for (volatile unsigned spins = 0;; spins++) {}
    if (job == 9) close(open("held", O_RDWR | O_CREAT, 0666));
    if (job != 10) continue;
    CHILD(pid) close(open(".", O_RDONLY));
    waitpid(pid, NULL, 0);
  }
}

static void finish(int seat, pid_t pid) {
  int status, how = draw(4);
  if (how == 0 && kill(pid, SIGSTOP) == 0) REQUIRE(waitpid(pid, &status, WUNTRACED) == pid);
  if (how == 0 && !WIFSTOPPED(status)) return;
  if (how == 1) common->traps[seat] = 1, usleep(draw(2000));
  kill(pid, how == 2 ? SIGTERM : SIGKILL);
  REQUIRE(waitpid(pid, &status, 0) == pid && WIFSIGNALED(status));
  unsigned beats = common->beats[seat];
  require_zeros();
  REQUIRE(common->beats[seat] == beats);
}

int main(int argc, char **argv) {
  pid_t pids[AT_ONCE] = {0};
  pthread_mutexattr_t robust;
  if (argc == 2) {
    for (say("watching"); poll(&(struct pollfd){0, POLLIN, 0}, 1, 20) == 0;) require_zeros();
    return say("undisturbed"), 0;
  }
  state = atoi(argv[1]), fifo = argv[3], common = shared(sizeof *common);
  queue = msgget(IPC_PRIVATE, 0600), set = semget(IPC_PRIVATE, 2, 0600), step(set, 0, 1, 0);
  pthread_mutexattr_init(&robust), pthread_mutexattr_setrobust(&robust, PTHREAD_MUTEX_ROBUST);
  pthread_mutex_init(&common->lock, &robust);
  open("held", O_RDWR | O_CREAT, 0666);
  for (int left = atoi(argv[2]); left > 0; left--) {
    int seat = draw(AT_ONCE), job = draw(JOBS);
    if (pids[seat]) finish(seat, pids[seat]);
    common->traps[seat] = 0;
    CHILD(pids[seat]) work(seat, job);
    REQUIRE(pids[seat] > 0), usleep(draw(3000));
  }
  /* Some are left for the end of the whole group, with the file that they all share. */
  for (int seat = 0; seat < AT_ONCE / 2; seat++) if (pids[seat]) finish(seat, pids[seat]);
  msgctl(queue, IPC_RMID, NULL), semctl(set, 0, IPC_RMID);
  say("done"), kill(0, SIGTERM);
}
