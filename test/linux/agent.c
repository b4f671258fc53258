/* Runs traces on the real kernel, each in a fresh IPC namespace. Each input line is "slot op a b c d e f text".
 * A line with a dot ends a trace, and its answer. The next trace must not be sent before that answer.
 * Each output line is "seconds result", or "! result" if the second changed during the step. Each slot is a real
 * process. Addresses are offsets from the top of a range that is kept empty, from which the kernel then chooses.
 *
 * The op "sys" is any system call, with the text as its buffer in hexadecimal. Like "futex" it may sleep, so its result follows that
 * of the step in which it ends, as " [slot result buffer]". A sleeping slot only takes "exit" and "signal". */
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <linux/capability.h>
#include <linux/securebits.h>
#include <sched.h>
#include <setjmp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/shm.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { SLOTS = 4, ARENA = 64 << 20, MAX_NAMESPACES = 256, SHOWN = 128, SHARED_FD = 100 };
/* As arguments of "sys", these stand for the two halves of its buffer. */
enum { BUFFER = -7777, SECOND_HALF = -7778 };

static struct {
  char op[16], text[256], reply[1 << 16];
  long arg[6];
  int pid[SLOTS], go[SLOTS][2], done[2], execed[SLOTS];
  /* The number of the call that a slot is in, and what its last one gave. */
  volatile long calling[SLOTS];
  char late[SLOTS][2 * SHOWN + 64];
  /* What exec must not lose. */
  long identity[6];
  char *top;
} *shared;
static int slot, nested;
static long identity[6] = {0, 0, 0, -1, ~(1L << CAP_SYS_RESOURCE), 1 << 20};
static char *top;
static sigjmp_buf fault;

#define REPLY(...) sprintf(shared->reply + strlen(shared->reply), __VA_ARGS__)
#define IS(name) (!strcmp(shared->op, name))

static void require(int holds, const char *what) {
  if (holds) return;
  perror(what);
  kill(0, SIGKILL);
}

static long result(long value) {
  REPLY("%ld", value < 0 ? -errno : value);
  return value;
}

#include "agent-objects.h"

static void on_fault(int signal) { siglongjmp(fault, signal); }

static void on_signal(int signal) { (void)signal; }

static void handle_signals(void) {
  signal(SIGSEGV, on_fault);
  signal(SIGBUS, on_fault);
  sigaction(SIGUSR1, &(struct sigaction){.sa_handler = on_signal}, NULL);
}

static void set_effective(unsigned long mask) {
  struct __user_cap_header_struct header = {_LINUX_CAPABILITY_VERSION_3, 0};
  struct __user_cap_data_struct data[2];
  syscall(SYS_capget, &header, data);
  data[0].effective = data[0].permitted & mask;
  data[1].effective = data[1].permitted & (mask >> 32);
  require(!syscall(SYS_capset, &header, data), "capset");
}

static void become(const long *arg) {
  gid_t group = arg[3];
  struct rlimit limit;
  set_effective(-1);
  getrlimit(RLIMIT_MEMLOCK, &limit);
  limit.rlim_cur = arg[5];
  require(!setrlimit(RLIMIT_MEMLOCK, &limit) && !setgroups(arg[3] >= 0, &group), "limits and groups");
  require(!setresgid(arg[1], arg[1], arg[1]) && !setresuid(arg[2], arg[0], arg[0]), "ids");
  set_effective(arg[4]);
  memmove(identity, arg, sizeof identity);
  prctl(PR_SET_DUMPABLE, 1);
}

static void control(const long *arg) {
  union {
    struct shmid_ds ds;
    unsigned char bytes[120];
  } buffer;
  memset(&buffer, 0xaa, sizeof buffer);
  if (arg[1] == IPC_SET) buffer.ds.shm_perm = (struct ipc_perm){.uid = arg[3], .gid = arg[4], .mode = arg[5]};
  if (result(syscall(SYS_shmctl, arg[0], arg[1], arg[2] ? &buffer : NULL)) < 0 || arg[1] == IPC_SET) return;
  REPLY(" ");
  for (size_t i = 0; i < sizeof buffer.bytes; i++) REPLY("%02x", buffer.bytes[i]);
}

static void any_call(void) {
  static unsigned char buffer[1 << 14];
  long arg[6];
  memset(buffer, 0, sizeof buffer);
  for (int i = 0; shared->text[2 * i]; i++) sscanf(shared->text + 2 * i, "%2hhx", buffer + i);
  for (int i = 0; i < 6; i++) {
    arg[i] = shared->arg[i];
    if (arg[i] == BUFFER || arg[i] == SECOND_HALF) arg[i] = (long)buffer + (BUFFER - arg[i]) * SHOWN / 2;
  }
  int is_futex = IS("futex");
  shared->calling[slot] = is_futex ? SYS_futex : arg[0];
  require(write(shared->done[1], "", 1) == 1, "reply");
  long value = is_futex ? futex_call(arg) : syscall(arg[0], arg[1], arg[2], arg[3], arg[4], arg[5]);
  char *end = shared->late[slot] + sprintf(shared->late[slot], " [%d %ld ", slot, value < 0 ? -errno : value);
  for (int i = 0; i < SHOWN && !is_futex; i++) end += sprintf(end, "%02x", buffer[i]);
  strcpy(end, "]");
  shared->calling[slot] = 0;
}

/* As root, so that the capabilities survive. The new program becomes what this one was. */
static void execute_again(void) {
  char name[2] = {'0' + slot};
  memcpy(shared->identity, identity, sizeof identity);
  shared->execed[slot] = 1;
  become((long[]){0, 0, 0, -1, -1, 0});
  require(execl("/proc/self/exe", "agent", name, NULL) >= 0, "exec");
}

static void proc_file(const long *arg) {
  static char content[1 << 15];
  char path[300], *text = strchr(shared->text, ' ');
  if (text) *text++ = 0;
  if (shared->text[0] == '/') strcpy(path, shared->text);
  else sprintf(path, "/proc/%d/%s", shared->pid[arg[0]], shared->text);
  int fd = open(path, text ? O_WRONLY : O_RDONLY);
  long size = 0, got;
  if (fd < 0) {
    result(-1);
    return;
  }
  if (text) {
    for (char *c = text; (c = strchr(c, '|'));) *c = '\n';
    result(write(fd, text, strlen(text)) < 0 ? -1 : 0);
  } else {
    while ((got = read(fd, content + size, sizeof content - 1 - size)) > 0) size += got;
    content[size] = 0;
    for (char *line = strtok(content, "\n"); line; line = strtok(NULL, "\n"))
      if (!strstr(path, "/maps") || strstr(line, "/SYSV")) REPLY("%s|", line);
  }
  close(fd);
}

/* The child shares the file table and the supervisor as parent. Returns in both, with `slot` changed in the child. */
static long start(int child, int flags) {
  long pid = syscall(SYS_clone, SIGCHLD | CLONE_FILES | flags, 0, 0, 0, 0);
  if (pid < 0) return result(pid);
  shared->execed[child] = flags && shared->execed[slot];
  if (pid) return sched_yield(), result(shared->pid[child] = pid);
  slot = child;
  inherit_handles();
  nested |= flags & CLONE_NEWUSER;
  return 0;
}

static void serve(void) {
  const long *arg = shared->arg;
  char token;
  while (read(shared->go[slot][0], &token, 1) == 1) {
    if (IS("sys") || IS("futex")) {
      any_call();
      continue;
    }
    if (IS("exec") && !nested) execute_again();
    volatile unsigned char *address = (unsigned char *)top + arg[0];
    if (IS("exit")) _exit(0);
    if (IS("fork") && !start(arg[0], CLONE_PARENT | arg[1])) continue;
    if (IS("become") && !nested) become(arg);
    if (IS("get")) result(shmget(arg[0], arg[1], arg[2]));
    if (IS("ctl")) control(arg);
    if (IS("dt")) result(shmdt(top + arg[0]));
    if (IS("munmap")) result(munmap(top + arg[0], arg[1]));
    if (IS("mprotect")) result(mprotect(top + arg[0], arg[1], arg[2]));
    if (IS("madvise")) result(syscall(SYS_madvise, address, arg[1], arg[2]));
    if (IS("mlock")) result(syscall(arg[2] ? SYS_mlock : SYS_munlock, address, arg[1]));
    if (IS("repage")) result(syscall(SYS_remap_file_pages, address, arg[1], 0L, arg[2], arg[3]));
    if (IS("mremap")) {
      long moved = syscall(SYS_mremap, address, arg[1], arg[2], arg[3], top + arg[4]);
      result(moved < 0 ? moved : top - (char *)moved);
    }
    if (IS("proc")) proc_file(arg);
    object_call(arg);
    if (IS("unshare") && !result(unshare(arg[0]))) nested |= arg[0] & CLONE_NEWUSER;
    if (IS("setns") && !result(setns(arg[2], arg[1]))) nested |= arg[1] & CLONE_NEWUSER;
    if (IS("at")) {
      char *at = shmat(arg[0], arg[1] ? top + arg[1] : NULL, arg[2]);
      result(at == (void *)-1 ? -1 : top - at);
    }
    if (IS("peek") || IS("poke")) {
      int signal = sigsetjmp(fault, 1);
      if (signal) REPLY("%s", signal == SIGBUS ? "SIGBUS" : "SIGSEGV");
      else if (IS("poke")) REPLY("%d", *address = arg[1]);
      else REPLY("%d", *address);
    }
    prctl(PR_SET_DUMPABLE, 1);
    require(write(shared->done[1], "", 1) == 1, "reply");
  }
}

static void make_arena(void) {
  char *arena = mmap(0, ARENA, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0), *filler;
  do filler = mmap(0, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  while (filler > arena);
  munmap(arena, ARENA);
  top = arena + ARENA;
}

/* On one processor and in strict order, the senders that one call wakes go front to back. */
static void take_turns(int priority) {
  cpu_set_t one;
  CPU_ZERO(&one);
  CPU_SET(sched_getcpu(), &one);
  require(!sched_setaffinity(0, sizeof one, &one), "affinity");
  require(!sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){priority}), "SCHED_FIFO");
}

static int is_running(int who) {
  char path[64], state[32] = "";
  long number = shared->calling[who];
  if (!number) return 0;
  sprintf(path, "/proc/%d/syscall", shared->pid[who]);
  int fd = open(path, O_RDONLY);
  require(fd >= 0 && read(fd, state, sizeof state - 1) > 0, path);
  close(fd);
  return atol(state) != number || (number != SYS_semtimedop && number != SYS_msgsnd && number != SYS_msgrcv && number != SYS_futex);
}

/* Waits until every call has ended or sleeps, and adds the results of those that have ended. */
static void settle(void) {
  for (int who = 0; who < SLOTS; who++)
    if (is_running(who)) usleep(50), who = -1;
  for (int who = 0; who < SLOTS; who++) REPLY("%s", shared->late[who]), shared->late[who][0] = 0;
}

static int open_namespace(int pid, const char *kind) {
  char path[64];
  sprintf(path, "/proc/%d/ns/%s", pid, kind);
  int fd = open(path, O_RDONLY);
  require(fd >= 0, path);
  return fd;
}

/* Linux ends a namespace in the background, so they are all kept, and emptied here, to leave no pages locked. */
static void empty_namespace(int fd) {
  struct shmid_ds ds;
  require(!setns(fd, CLONE_NEWIPC), "setns");
  for (int index = shmctl(0, IPC_INFO, &ds), id; index >= 0; index--)
    if ((id = shmctl(index, SHM_STAT_ANY, &ds)) >= 0) shmctl(id, IPC_RMID, NULL);
}

int main(int argc, char **argv) {
  static char line[512], in[BUFSIZ], out[BUFSIZ];
  int namespaces[MAX_NAMESPACES], count = 0, who;
  /* Without random addresses, the arena lies in the same place after an exec. */
  if (!(personality(-1) & ADDR_NO_RANDOMIZE)) require(personality(ADDR_NO_RANDOMIZE) >= 0 && execv(argv[0], argv) >= 0, "restart");
  while (argc == 1 && fork()) {
    int status;
    if (wait(&status) < 0 || status || write(1, ".\n", 2) != 2) return 1;
  }
  setvbuf(stdin, in, _IOFBF, sizeof in);
  setvbuf(stdout, out, _IOFBF, sizeof out);
  if (argc == 1) require(dup2(memfd_create("", 0), SHARED_FD) >= 0 && !ftruncate(SHARED_FD, sizeof *shared), "memfd");
  shared = mmap(0, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED, SHARED_FD, 0);
  handle_signals();
  make_arena();
  if (argc > 1) {
    slot = atoi(argv[1]);
    become(shared->identity);
    require(top == shared->top && write(shared->done[1], "", 1) == 1, "after exec");
    serve();
  }
  setpgid(0, 0);
  require(!unshare(CLONE_NEWIPC) && !prctl(PR_SET_SECUREBITS, SECBIT_NO_SETUID_FIXUP) && !pipe(shared->done), "set-up");
  for (int i = 0; i < SLOTS; i++) require(!pipe(shared->go[i]), "pipe");
  make_directory();
  shared->top = top;
  take_turns(1);
  namespaces[count++] = open_namespace(getpid(), "ipc");
  printf("%ld\n", (long)top);

  for (long *arg = shared->arg; fgets(line, sizeof line, stdin) && line[0] != '.';) {
    shared->text[0] = shared->reply[0] = 0;
    memset(arg, 0, sizeof shared->arg);
    sscanf(line, "%d %15s %ld %ld %ld %ld %ld %ld %255[^\n]", &who, shared->op, arg, arg + 1, arg + 2, arg + 3, arg + 4,
           arg + 5, shared->text);
    if (IS("tick"))
      for (time_t from = time(NULL); time(NULL) == from;) usleep(5000);
    time_t before = time(NULL);
    int alive = shared->pid[who], about_other = IS("setns") || (IS("proc") && shared->text[0] != '/');
    if (IS("spawn") && !alive) {
      if (!start(who, 0)) take_turns(2), become(identity), serve();
    } else if (alive && shared->calling[who]) {
      if (IS("signal")) kill(alive, SIGUSR1);
      if (IS("exit")) kill(alive, SIGKILL), shared->calling[who] = shared->pid[who] = !waitpid(alive, NULL, 0);
    } else if (IS("setns") && shared->execed[who]) {
      /* It no longer shares the file table. */
    } else if (alive && !IS("spawn") && !(IS("fork") && shared->pid[arg[0]]) && !(about_other && !shared->pid[arg[0]])) {
      if (IS("setns")) arg[2] = open_namespace(shared->pid[arg[0]], arg[1] == CLONE_NEWIPC ? "ipc" : "user");
      require(write(shared->go[who][1], "", 1) == 1, "request");
      if (IS("exit")) shared->pid[who] = !waitpid(alive, NULL, 0);
      else require(read(shared->done[0], line, 1) == 1, "reply");
      if (IS("unshare") && count < MAX_NAMESPACES) namespaces[count++] = open_namespace(alive, "ipc");
      if (IS("fork") && arg[1] & CLONE_NEWIPC && shared->pid[arg[0]] && count < MAX_NAMESPACES)
        namespaces[count++] = open_namespace(shared->pid[arg[0]], "ipc");
    }
    settle();
    if (time(NULL) == before) printf("%ld %s\n", before, shared->reply);
    else printf("! %s\n", shared->reply);
  }
  for (int i = 0; i < SLOTS; i++)
    if (shared->pid[i] && !kill(shared->pid[i], SIGKILL)) waitpid(shared->pid[i], NULL, 0);
  while (count) empty_namespace(namespaces[--count]);
  return feof(stdin);
}
