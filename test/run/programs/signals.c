/* Handlers, masks, and the calls that they interrupt. */
#include "common.h"

static volatile sig_atomic_t heard, count, sender;
static void note(int signal) { heard = signal, count++; }
static void inspect(int signal, siginfo_t *info, void *context) { (void)context, heard = signal, sender = info->si_pid, count = info->si_status; }
static void leave(int signal) { _exit(signal + 100); }

static void handle(int signal, int flags) {
  struct sigaction action = {.sa_handler = note, .sa_flags = flags};
  sigaction(signal, &action, NULL);
}

static void soon(void) { setitimer(ITIMER_REAL, &(struct itimerval){{0, 0}, {0, 60000}}, NULL); }

int main(void) {
  int set = semget(IPC_PRIVATE, 1, 0600), queue = msgget(IPC_PRIVATE, 0600), got, status;
  long message[2];
  pid_t pid;
  sigset_t usr1, none, pending;
  sem_t *semaphore = shared(sizeof *semaphore);
  sem_init(semaphore, 1, 0);
  sigemptyset(&none), sigemptyset(&usr1), sigaddset(&usr1, SIGUSR1);

  say("default %d, refused %d", signal(SIGUSR1, note) == SIG_DFL, signal(SIGKILL, note) == SIG_ERR);
  raise(SIGUSR1), say("raised %d", heard);
  sigprocmask(SIG_BLOCK, &usr1, NULL), raise(SIGUSR1), raise(SIGUSR1), sigpending(&pending);
  say("blocked: count %d, pending %d", count, sigismember(&pending, SIGUSR1));
  say("sigsuspend: %s", outcome(sigsuspend(&none))), say("count %d", count);
  CHILD(pid) kill(getppid(), SIGUSR1);
  sigwait(&usr1, &got), say("sigwait %d, count %d", got, count), reap("sender", pid);
  say("timed: %s", outcome(sigtimedwait(&usr1, NULL, &(struct timespec){0, 1000000})));
  sigprocmask(SIG_UNBLOCK, &usr1, NULL);

  handle(SIGALRM, SA_RESTART);
  soon(), say("semop: %s", outcome(step(set, 0, -1, 0)));
  soon(), say("msgrcv: %s", outcome(msgrcv(queue, message, 4, 0, 0)));
  soon(), say("sleep: %u", sleep(20) / 10);
  soon(), say("usleep: %s", outcome(usleep(900000)));
  soon(), say("pause: %s", outcome(pause()));
  CHILD(pid) usleep(250000), sem_post(semaphore), usleep(250000);
  soon(), say("sem_wait goes on: %s", outcome(sem_wait(semaphore)));
  soon(), say("wait goes on: %s", outcome(wait(NULL)));
  handle(SIGALRM, 0);
  CHILD(pid) pause();
  soon(), say("sem_wait: %s", outcome(sem_wait(semaphore)));
  soon(), say("wait: %s", outcome(wait(NULL)));
  count = 0, setitimer(ITIMER_REAL, &(struct itimerval){{0, 100}, {0, 1}}, NULL);
  while (count < 20) pause();
  alarm(30), say("alarm had %u", alarm(0));

  kill(pid, SIGSTOP), waitpid(pid, &status, WUNTRACED), say("stopped %d by %d", WIFSTOPPED(status), WSTOPSIG(status));
  kill(pid, SIGCONT), waitpid(pid, &status, WCONTINUED), say("continued %d", WIFCONTINUED(status));
  kill(pid, SIGKILL), reap("paused", pid);

  sigaction(SIGCHLD, &(struct sigaction){.sa_sigaction = inspect, .sa_flags = SA_SIGINFO}, NULL);
  CHILD(pid) usleep(20000), exit(42);
  got = wait(NULL) == pid, say("wait %d, SIGCHLD %d from the child %d, status %d", got, heard, sender == pid, count);
  signal(SIGCHLD, SIG_IGN);
  CHILD(pid) usleep(20000);
  reap("unwanted", pid), signal(SIGCHLD, SIG_DFL);

  volatile int *gone = shared(4), zero = 0;
  shmdt((void *)gone);
  CHILD(pid) *gone = 1;
  reap("fault", pid);
  CHILD(pid) signal(SIGSEGV, leave), *gone = 1;
  reap("handled fault", pid);
  CHILD(pid) exit(pid + 7 / zero);
  reap("division", pid);
  CHILD(pid) abort();
  reap("abort", pid);
  CHILD(pid) sigprocmask(SIG_BLOCK, &usr1, NULL), signal(SIGUSR1, SIG_DFL), raise(SIGUSR1), say("alive"), sigsuspend(&none);
  reap("unblocked", pid);

  say("bad signal: %s", outcome(kill(getpid(), 99)));
  handle(SIGTERM, SA_RESETHAND), raise(SIGTERM), say("once: %d", heard);
  raise(SIGTERM);
}
