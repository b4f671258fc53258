/* syslog for wasm32-wasi, from sysvipc-wasm. As on a Linux with no log daemon, only LOG_PERROR shows a message. */
#ifndef _SYSLOG_H
#define _SYSLOG_H

#include <stdarg.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { LOG_EMERG, LOG_ALERT, LOG_CRIT, LOG_ERR, LOG_WARNING, LOG_NOTICE, LOG_INFO, LOG_DEBUG };
enum { LOG_PID = 1, LOG_CONS = 2, LOG_ODELAY = 4, LOG_NDELAY = 8, LOG_NOWAIT = 16, LOG_PERROR = 32 };
enum { LOG_KERN = 0, LOG_USER = 8, LOG_MAIL = 16, LOG_DAEMON = 24, LOG_AUTH = 32, LOG_SYSLOG = 40, LOG_LPR = 48 };
enum { LOG_NEWS = 56, LOG_UUCP = 64, LOG_CRON = 72, LOG_AUTHPRIV = 80, LOG_FTP = 88 };
enum { LOG_LOCAL0 = 128, LOG_LOCAL1 = 136, LOG_LOCAL2 = 144, LOG_LOCAL3 = 152 };
enum { LOG_LOCAL4 = 160, LOG_LOCAL5 = 168, LOG_LOCAL6 = 176, LOG_LOCAL7 = 184 };

#define LOG_PRI(priority) ((priority) & 7)
#define LOG_MASK(priority) (1 << (priority))
#define LOG_UPTO(priority) ((2 << (priority)) - 1)

struct __sysvipc_log {
  const char *__name;
  int __options, __mask;
};

extern struct __sysvipc_log __sysvipc_log;
__attribute__((__weak__)) struct __sysvipc_log __sysvipc_log = {0, 0, 0xff};

int __sysvipc_format(char *, __SIZE_TYPE__, const char *, va_list) __asm__("vsnprintf");
int __sysvipc_dprintf(int, const char *, ...) __asm__("dprintf");
int __sysvipc_pid(void) __attribute__((__import_module__("sysvipc"), __import_name__("getpid")));

static __inline__ void openlog(const char *__name, int __options, int __facility __attribute__((__unused__))) {
  __sysvipc_log.__name = __name;
  __sysvipc_log.__options = __options;
}

static __inline__ void closelog(void) { __sysvipc_log.__name = 0; }

static __inline__ int setlogmask(int __mask) {
  int __old = __sysvipc_log.__mask;
  if (__mask) __sysvipc_log.__mask = __mask;
  return __old;
}

/* A message is cut at 1,023 bytes. */
static __inline__ void vsyslog(int __priority, const char *__format, va_list __values) {
  char __text[1024];
  const char *__name = __sysvipc_log.__name ? __sysvipc_log.__name : "program", *__end;
  if (!(__sysvipc_log.__options & LOG_PERROR) || !(__sysvipc_log.__mask & LOG_MASK(LOG_PRI(__priority)))) return;
  __sysvipc_format(__text, sizeof __text, __format, __values);
  __end = __text[0] && __text[__builtin_strlen(__text) - 1] == '\n' ? "" : "\n";
  if (__sysvipc_log.__options & LOG_PID) __sysvipc_dprintf(2, "%s[%d]: %s%s", __name, __sysvipc_pid(), __text, __end);
  else __sysvipc_dprintf(2, "%s: %s%s", __name, __text, __end);
}

static __inline__ void syslog(int __priority, const char *__format, ...) {
  va_list __values;
  va_start(__values, __format);
  vsyslog(__priority, __format, __values);
  va_end(__values);
}

#ifdef __cplusplus
}
#endif

#endif
