/* See termios.h. */
#include "library.h"
#include <errno.h>
#include <termios.h>
#include <unistd.h>

static int refuse(int fd) { return isatty(fd) ? FAIL(ENOTSUP) : -1; }

DEFAULT int tcgetattr(int fd, struct termios *settings) { return refuse(fd); }
DEFAULT int tcsetattr(int fd, int when, const struct termios *settings) { return refuse(fd); }
DEFAULT int tcflush(int fd, int which) { return refuse(fd); }
