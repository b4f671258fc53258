/* The ops of agent.c on shared memory objects. All slots have one file table, so each keeps a list of its own handles.
 */
#include <linux/futex.h>
#include <sys/mount.h>
#include <sys/stat.h>

enum { HANDLES = 512 };

/* One more than the descriptor. */
static int handles[HANDLES];

static int fd_of(long handle) { return handle >= 0 && handle < HANDLES ? handles[handle] - 1 : -1; }

static void add_handle(int fd) {
  int handle = 0;
  while (handles[handle])
    handle++;
  if (fd >= 0) handles[handle] = fd + 1;
  result(fd < 0 ? -1 : handle);
}

static void inherit_handles(void) {
  for (int handle = 0; handle < HANDLES; handle++) {
    if (handles[handle]) handles[handle] = dup(fd_of(handle)) + 1;
  }
}

/* The trace gets a /dev/shm that nobody else sees. */
static void make_directory(void) {
  require(!unshare(CLONE_NEWNS) && !mount("", "/", "", MS_REC | MS_PRIVATE, ""), "mount namespace");
  require(!mount("tmpfs", "/dev/shm", "tmpfs", 0, "mode=1777"), "/dev/shm");
  require(!setrlimit(RLIMIT_NOFILE, &(struct rlimit){4096, 4096}), "descriptors");
  umask(0);
}

static void show_status(int fd) {
  struct stat status;
  if (result(fstat(fd, &status)) < 0) return;
  REPLY(" %ld %o %u %u %lu %ld %d", status.st_size, status.st_mode & 07777, status.st_uid, status.st_gid,
        status.st_nlink, status.st_blocks, fcntl(fd, F_GET_SEALS));
}

static void show_areas(void) {
  char line[512];
  FILE *maps = fopen("/proc/self/maps", "r");
  while (fgets(line, sizeof line, maps)) {
    char *end = (char *)strtoul(strchr(line, '-') + 1, NULL, 16);
    char *start = (char *)strtoul(line, NULL, 16);
    if (end > top - ARENA / 2 && start < top) REPLY("%s|", strtok(line, "\n"));
  }
  fclose(maps);
}

static void object_call(const long *arg) {
  static unsigned char bytes[1 << 14];
  int fd = fd_of(arg[0]);
  if (IS("open")) add_handle(shm_open(shared->text, arg[0], arg[1]));
  if (IS("unlink")) result(shm_unlink(shared->text));
  if (IS("memfd")) add_handle(memfd_create(shared->text, arg[0]));
  if (IS("dup")) add_handle(dup(fd));
  if (IS("close") && !result(close(fd))) handles[arg[0]] = 0;
  if (IS("truncate")) result(ftruncate(fd, arg[1]));
  if (IS("chmod")) result(fchmod(fd, arg[1]));
  if (IS("seal")) result(fcntl(fd, F_ADD_SEALS, arg[1]));
  if (IS("stat")) show_status(fd);
  if (IS("areas")) show_areas();
  if (IS("pwrite")) result(pwrite(fd, memset(bytes, arg[3], arg[2]), arg[2], arg[1]));
  if (IS("pread")) {
    unsigned sum = 0;
    for (long i = 0, count = result(pread(fd, bytes, arg[2], arg[1])); i < count; i++)
      sum = sum * 31 + bytes[i];
    REPLY(" %u", sum);
  }
  if (IS("mmap")) {
    long at = syscall(SYS_mmap, arg[0] ? top + arg[0] : NULL, arg[1], arg[2], arg[3], (long)fd_of(arg[4]), arg[5]);
    result(at < 0 ? at : top - (char *)at);
  }
}

/* A wait's fourth argument chooses its timeout: none, one of 0, or a bad one. */
static long futex_call(const long *arg) {
  static struct timespec timeouts[] = {{0, 0}, {0, -1}};
  int command = arg[1] & FUTEX_CMD_MASK;
  int waits = command == FUTEX_WAIT || command == FUTEX_WAIT_BITSET;
  long fourth = waits && arg[3] ? (long)&timeouts[arg[3] - 1] : arg[3];
  return syscall(SYS_futex, top + arg[0], arg[1], arg[2], fourth, top + arg[4], arg[5]);
}
