/* The edges of the small calls: odd formats and flags, bad arguments, and what glibc does beyond POSIX. */
#include "common.h"
#include <err.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/select.h>
#include <sys/stat.h>
#include <sys/times.h>

#pragma GCC diagnostic ignored "-Wformat"
#pragma GCC diagnostic ignored "-Wformat-extra-args"
#define TRY(call) (errno = 0, report(#call, (long)(call)))

static void report(const char *call, long result) {
  say("%s: %ld %s", call, result, result < 0 ? strerror(errno) : "");
}

/* Hides a null pointer from the compiler. */
static void *volatile none;

static void formats(void) {
  say("100%\n %y %Zu %llf %Lu %qd %'d %5%|%hhd %zd", (size_t)7, 1.5L, 8ULL, -9LL, 1234, 257, (ssize_t)-1);
  long long wide = 0;
  double real = 0;
  char set[8] = "";
  TRY(sscanf("12 2.5 ]%L", "%Ld %lf %[]%L]", &wide, &real, set));
  say("%lld %.1f %s", wide, real, set);
}

static void show_file(const char *path) {
  char text[16] = "";
  FILE *file = fopen(path, "r");
  say("%s", file && fgets(text, sizeof text, file) ? text : "nothing");
  if (file) fclose(file);
}

static void flags(const char *path) {
  int ways[] = {O_CREAT | 1, 1 | O_APPEND, 2, O_APPEND, 01101, O_WRONLY | O_APPEND, 02002};
  for (int i = 0; i < 7; i++) {
    int fd = open(path, ways[i], 0644);
    TRY(write(fd, &"abcdefgh"[i], 2));
    say("appends: %d", (fcntl(fd, F_GETFL) & O_APPEND) == O_APPEND);
    close(fd);
    show_file(path);
  }
  int fd = open(path, O_WRONLY);
  TRY(fcntl(fd, F_SETFL, fcntl(fd, F_GETFL) | O_APPEND));
  TRY(write(fd, "!", 1));
  show_file(path);
  close(fd);
}

static void waiting(const char *path) {
  int fd = open(path, O_RDONLY);
  struct pollfd list[] = {{fd, POLLIN | POLLPRI, 0}, {99, POLLIN, 0}, {98, 0, 0}, {-1, POLLIN, 7}, {fd, 0, 0}};
  TRY(poll(list, 5, -1));
  for (int i = 0; i < 5; i++)
    say("%d %d", list[i].revents == POLLIN, list[i].revents == POLLNVAL);
  fd_set reading, failing;
  FD_ZERO(&reading);
  FD_ZERO(&failing);
  FD_SET(fd, &reading);
  FD_SET(fd, &failing);
  struct timeval timeout = {9, 0};
  TRY(select(fd + 1, &reading, NULL, &failing, &timeout));
  say("%d %d %d", !!FD_ISSET(fd, &reading), !!FD_ISSET(fd, &failing), timeout.tv_sec >= 7);
  FD_SET(fd, &failing);
  timeout = (struct timeval){0, 2000};
  TRY(select(fd + 1, NULL, NULL, &failing, &timeout) + timeout.tv_usec);
  TRY(select(-1, NULL, NULL, NULL, &timeout));
  close(fd);
  TRY(select(fd + 1, &reading, NULL, NULL, &timeout));
}

static void options(void) {
  char *words[] = {"prog", "file", "-v", "-n", "3", "more", "--", "-x", NULL};
  for (int letter; (letter = getopt(8, words, "vn:")) != -1;)
    say("-%c %s", letter, letter == 'n' ? optarg : "");
  for (int i = optind; i < 8; i++)
    say("%s", words[i]);
}

static void breaks(void) {
  char *start = sbrk(0);
  char *first = sbrk(4096);
  char *second = sbrk(100000);
  second[99999] = 1;
  sbrk(-100000);
  sbrk(100000);
  int moved = (char *)sbrk(0) - start;
  say("%d %d %d %d", first == start, (int)(second - first), moved, second[99999]);
}

static void signals(void) {
  struct sigaction action = {.sa_handler = SIG_IGN};
  struct itimerval timer = {{5, 0}, {0, 0}};
  sigset_t set;
  sigfillset(&action.sa_mask);
  TRY(sigaction(SIGUSR1, &action, NULL) + sigaction(SIGUSR1, NULL, &action));
  TRY(sigismember(&action.sa_mask, SIGKILL));
  TRY(sigaction(SIGKILL, &action, NULL));
  TRY(signal(SIGUSR1, SIG_ERR));
  TRY(sigemptyset(none));
  TRY(sigaddset(none, SIGINT));
  TRY(sigpending(none));
  TRY(sigemptyset(&set) + sigtimedwait(&set, NULL, &(struct timespec){-1, 0}));
  TRY(sigprocmask(9, &set, NULL));
  TRY(setitimer(ITIMER_REAL, &timer, NULL) + getitimer(ITIMER_REAL, &timer));
  TRY(timer.it_interval.tv_sec);
  TRY(getitimer(ITIMER_REAL, none));
  TRY(setitimer(7, &timer, NULL));
  TRY(nanosleep(none, NULL));
  TRY(kill(getpid(), -1));
  say("%s, %s, %s", strsignal(SIGHUP), strsignal(SIGSYS), strsignal(99));
}

static void children(void) {
  pid_t pid;
  siginfo_t info;
  struct rusage one, all;
  struct tms spent;
  CHILD(pid) {
    TRY(setsid() == getpid());
    TRY(setsid());
    TRY(setpgid(0, 0));
    TRY(setpgid(0, -1));
    raise(SIGSTOP);
    while (clock() < CLOCKS_PER_SEC / 20) {
    }
  }
  TRY(waitid(P_PID, pid, &info, WSTOPPED) + info.si_status);
  TRY(setpgid(pid, pid));
  TRY(waitid(P_PID, pid, &info, 0));
  TRY(waitpid(pid, NULL, WNOWAIT));
  kill(pid, SIGCONT);
  TRY(waitid(P_ALL, 0, &info, WEXITED | WNOWAIT) + info.si_code);
  TRY(wait4(pid, NULL, __WALL, &one) == pid);
  TRY(getrusage(RUSAGE_CHILDREN, &all));
  times(&spent);
  timeradd(&one.ru_utime, &one.ru_stime, &one.ru_utime);
  timeradd(&all.ru_utime, &all.ru_stime, &all.ru_utime);
  say("%d %d %d", one.ru_utime.tv_sec || one.ru_utime.tv_usec > 40000,
      all.ru_utime.tv_sec || all.ru_utime.tv_usec > 40000, spent.tms_cutime + spent.tms_cstime >= 3);
  TRY(getrusage(77, &all));
}

static void limits(void) {
  struct rlimit limit;
  TRY(getrlimit(RLIMIT_NOFILE, &limit) + (limit.rlim_cur == (rlim_t)getdtablesize()));
  TRY(setrlimit(RLIMIT_NOFILE, &limit));
  TRY(setrlimit(RLIMIT_NOFILE, &(struct rlimit){2, 1}));
  TRY(getrlimit(99, &limit));
  TRY(msync(mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), 1, MS_SYNC | MS_ASYNC));
}

/* As a daemon does. The files that it then opens may get the numbers that the C library uses for its directories. */
static void close_all(const char *folder, const char *path) {
  for (int fd = 3; fd < 64; fd++)
    close(fd);
  show_file(path);
  int file = open(path, O_RDONLY);
  int directory = open(folder, O_RDONLY | O_DIRECTORY);
  struct stat status;
  TRY(file);
  TRY(fstatat(directory, "file", &status, 0) + stat(path, &status));
  show_file(path);
}

static void clocks(void) {
  struct timespec before = {0, 0}, now;
  int backwards = 0;
  for (int i = 0; i < 100000; i++, before = now) {
    clock_gettime(CLOCK_REALTIME, &now);
    backwards += now.tv_sec < before.tv_sec || (now.tv_sec == before.tv_sec && now.tv_nsec < before.tv_nsec);
  }
  TRY(backwards);
}

int main(int argc, char **argv) {
  char path[4096];
  snprintf(path, sizeof path, "%s/file", argv[argc - 1]);
  unlink(path);
  say("%d", strcmp(program_invocation_short_name, strrchr(argv[0], '/') + 1));
  breaks();
  formats();
  flags(path);
  waiting(path);
  options();
  signals();
  children();
  limits();
  clocks();
  close_all(argv[argc - 1], path);
  return 0;
}
