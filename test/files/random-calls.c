/* Makes random file calls under the current directory, and prints each with its result.
   Arguments: the first seed, how many seeds, and "plain" for only the calls and paths that node:wasi gets right. */
#define _GNU_SOURCE
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

enum { SLOTS = 4, STEPS = 250 };

static unsigned state;
static int plain, fds[SLOTS], directories[SLOTS];
static char top[64];

static unsigned draw(unsigned below) { return (state = state * 1103515245 + 12345) / 65536 % below; }

#define NAMED(name) if (errno == name) return #name;
static const char *cause(void) {
  NAMED(ENOENT) NAMED(EEXIST) NAMED(ENOTDIR) NAMED(EISDIR) NAMED(ENOTEMPTY) NAMED(EINVAL) NAMED(ELOOP) NAMED(EBADF)
  NAMED(EPERM) NAMED(EBUSY)
  return strerror(errno);
}

static long show(long result) {
  if (result < 0) printf(" = %s", plain ? "error" : cause());
  else printf(" = %ld", result);
  return result;
}

static void add_names(char *path, int may_climb) {
  static const char *names[] = {"a", "b", "c", "a", "b", "\xff\xfe", "\xff\xfd", ".", ".."};
  for (int more = draw(3) ? 0 : 1 + !draw(4); more >= 0; more--) {
    strcat(path, names[draw(plain ? 3 : 8 + may_climb)]);
    if (more || (!plain && !draw(9))) strcat(path, "/");
  }
}

/* From the current directory, or from one that is open. */
static int route(char *path) {
  int slot = draw(SLOTS), from = !plain && directories[slot] && draw(2) ? fds[slot] : AT_FDCWD;
  strcpy(path, from == AT_FDCWD ? top : "");
  add_names(path, from == AT_FDCWD);
  printf(" %d:%s", from == AT_FDCWD ? -1 : slot, path);
  return from;
}

static void show_stat(int result, const struct stat *facts) {
  if (show(result) < 0) return;
  printf(" %s", S_ISDIR(facts->st_mode) ? "directory" : S_ISLNK(facts->st_mode) ? "link" : "file");
  if (!S_ISDIR(facts->st_mode)) printf(" size %ld links %d", (long)facts->st_size, (int)facts->st_nlink);
  /* node:wasi does not always change a time when Linux does. */
  if (!plain && facts->st_mtime < 1000) printf(" at %d.%09ld", (int)facts->st_mtime, facts->st_mtim.tv_nsec);
}

static int by_name(const void *a, const void *b) { return strcmp(a, b); }

static void list(int from, const char *path) {
  char names[16][8];
  int count = 0, fd = openat(from, path, O_RDONLY | O_DIRECTORY);
  if (show(fd < 0 ? fd : 0) < 0) return;
  DIR *directory = fdopendir(fd);
  for (struct dirent *entry; (entry = readdir(directory));)
    if (!plain || entry->d_name[0] != '.') sprintf(names[count++], "%.4s%c", entry->d_name, entry->d_type == DT_DIR ? '/' : ' ');
  qsort(names, count, sizeof *names, by_name);
  for (int i = 0; i < count; i++) printf(" %s", names[i]);
  closedir(directory);
}

static void open_into(int slot, int from, const char *path) {
  static const int modes[] = {O_RDONLY, O_WRONLY, O_RDWR, O_RDWR};
  static const int options[] = {O_CREAT, O_CREAT, O_EXCL, O_TRUNC, O_APPEND, O_NOFOLLOW, O_DIRECTORY};
  int flags = modes[draw(4)];
  struct stat facts;
  for (int i = 0; i < 7; i++)
    if (!draw(i < 2 ? 3 : 6) && !(i == 6 && flags & O_CREAT)) flags |= options[i], printf(" +%d", i);
  int fd = openat(from, path, flags, 0666);
  if (show(fd < 0 ? fd : 0) < 0) return;
  close(fds[slot]);
  fstat(fds[slot] = fd, &facts);
  directories[slot] = S_ISDIR(facts.st_mode);
}

static void on_path(int call, int slot) {
  char path[128], other[128] = "";
  int from = route(path), to, flag = draw(2);
  struct stat facts;
  struct timespec times[2] = {{0, UTIME_OMIT}, {0, 0}};
  times[1].tv_sec = draw(1000), times[1].tv_nsec = plain ? 0 : draw(1000) * 999;
  switch (call) {
  case 0: case 1: case 2: return open_into(slot, from, path);
  case 3: return (void)show(mkdirat(from, path, 0777));
  case 4: return (void)show(unlinkat(from, path, flag ? AT_REMOVEDIR : 0));
  case 5: return to = route(other), (void)show(renameat(from, path, to, other));
  case 6: return to = route(other), (void)show(linkat(from, path, to, other, flag && !plain ? AT_SYMLINK_FOLLOW : 0));
  case 7: return show_stat(fstatat(from, path, &facts, flag ? AT_SYMLINK_NOFOLLOW : 0), &facts);
  case 8: return list(from, path);
  case 9: return (void)show(utimensat(from, path, times, flag ? AT_SYMLINK_NOFOLLOW : 0));
  case 10: return add_names(other, 0), (void)show(plain ? 0 : symlinkat(other, from, path));
  case 11: return show(readlinkat(from, path, other, 1 + draw(5))), (void)printf(" %s", other);
  }
}

static void on_file(int call, int slot) {
  char bytes[40] = "";
  int fd = fds[slot], length = 1 + draw(20), offset = (int)draw(60) - 3, count = 0;
  struct stat facts;
  struct iovec parts[2] = {{bytes, length / 2}, {bytes + length / 2, length - length / 2}};
  /* The C library turns the errors of these calls on a directory into others. */
  if (directories[slot] && call >= 3) return;
  for (int i = 0; call >= 4 && i < length; i++) bytes[i] = 'A' + draw(26);
  printf(" #%d %d %d", slot, length, offset);
  switch (call) {
  case 0: return show_stat(fstat(fd, &facts), &facts);
  case 1: show(fcntl(fd, F_SETFL, length & 1 ? O_APPEND : 0)); return (void)(plain || show(fcntl(fd, F_GETFL) & O_APPEND ? 1 : 0));
  case 2: count = show(readv(fd, parts, 2)); break;
  case 3: count = show(pread(fd, bytes, length, abs(offset))); break;
  case 4: case 5: return (void)show(writev(fd, parts, 2));
  case 6: return (void)show(pwrite(fd, bytes, length, abs(offset)));
  case 7: return (void)show(lseek(fd, offset - 20, length % 3));
  case 8: return (void)show(ftruncate(fd, offset));
  case 9: return (void)show((errno = posix_fallocate(fd, abs(offset), length)) ? -1 : 0);
  case 10: if (!plain && fd >= 0 && show(ioctl(fd, FIONREAD, &count)) == 0) show(count > 0 ? count : 0); return;
  case 11: return show(close(fd)), fds[slot] = -1, (void)0;
  }
  for (int i = 0; i < count; i++) printf("%c", bytes[i] ? bytes[i] : '0');
}

int main(int argc, char **argv) {
  plain = argc > 3;
  for (int seed = atoi(argv[1]), end = seed + atoi(argv[2]); seed < end; seed++) {
    sprintf(top, "%d/", state = seed);
    for (int depth = 0; mkdir(top, 0777) == 0 && depth < 3; depth++) strcat(top, "x/");
    for (int slot = 0; slot < SLOTS; slot++) fds[slot] = -1, directories[slot] = 0;
    for (int step = 0; step < STEPS; step++) {
      int call = draw(24), slot = draw(SLOTS);
      printf("%d.%d call %d", seed, step, call);
      (call < 12 ? on_path : on_file)(call % 12, slot);
      puts("");
    }
    for (int slot = 0; slot < SLOTS; slot++) close(fds[slot]);
  }
}
