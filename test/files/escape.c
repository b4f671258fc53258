/* A parent and its child move directories and links about at random, and try every way out. The argument is a seed. */
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static unsigned state;
static unsigned draw(unsigned below) { return (state = state * 1103515245 + 12345) / 65536 % below; }

static const char *any_path(char *path) {
  static const char *names[] = {"d", "d", "e", "e", "..", ".", "out"};
  strcpy(path, names[draw(7)]);
  while (!draw(3) && strlen(path) < 40) strcat(strcat(path, "/"), names[draw(7)]);
  return path;
}

int main(int argc, char **argv) {
  int fds[4] = {AT_FDCWD, AT_FDCWD, AT_FDCWD, AT_FDCWD}, opened = 0, fd;
  char a[64], b[64], text[8] = "";
  pid_t child = fork();
  state = 2 * atoi(argv[argc - 1]) + !child;
  for (int step = 0; step < 4000; step++) {
    int from = fds[draw(4)], to = fds[draw(4)], slot = 1 + draw(3);
    any_path(a), any_path(b);
    switch (draw(8)) {
    case 0: mkdirat(from, a, 0777); break;
    case 1: unlinkat(from, a, AT_REMOVEDIR), unlinkat(from, a, 0); break;
    case 2: symlinkat(draw(2) ? ".." : b, from, a); break;
    case 3: renameat(from, a, to, b); break;
    case 4: linkat(from, strcat(a, "/secret"), to, b, AT_SYMLINK_FOLLOW); break;
    case 5:
      if ((fd = openat(from, a, O_RDONLY | O_DIRECTORY)) >= 0) close(fds[slot]), fds[slot] = fd;
      break;
    default:
      if ((fd = openat(from, strcat(a, "/secret"), O_RDWR | O_CREAT, 0666)) < 0) break;
      if (opened++, read(fd, text, 7) == 7) return puts(text), 1;
      close(fd), unlinkat(from, a, 0);
    }
  }
  if (child) wait(&fd);
  return child && fd ? 1 : opened < 20 ? 2 : 0;
}
