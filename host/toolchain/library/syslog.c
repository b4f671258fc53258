/* See syslog.h. */
#include "library.h"
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <syslog.h>
#include <unistd.h>

static const char *name;
static int options, mask = 0xff;

DEFAULT void openlog(const char *given, int wanted, int facility) { name = given, options = wanted; }
DEFAULT void closelog(void) { name = NULL; }

DEFAULT int setlogmask(int given) {
  int old = mask;
  if (given) mask = given;
  return old;
}

DEFAULT void vsyslog(int priority, const char *format, va_list values) {
  char text[1024], pid[16] = "";
  if (!(options & LOG_PERROR) || !(mask & LOG_MASK(LOG_PRI(priority)))) return;
  vsnprintf(text, sizeof text, format, values);
  if (options & LOG_PID) sprintf(pid, "[%d]", getpid());
  dprintf(2, "%s%s: %s%s", name ? name : program_invocation_short_name, pid, text, *text && text[strlen(text) - 1] == '\n' ? "" : "\n");
}

DEFAULT void syslog(int priority, const char *format, ...) { WITH_VALUES(vsyslog(priority, format, values)); }
