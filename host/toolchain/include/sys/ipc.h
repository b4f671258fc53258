/* System V IPC for wasm32-wasi, from sysvipc-wasm. */
#ifndef _SYS_IPC_H
#define _SYS_IPC_H

#include <__sysvipc.h>
#include <errno.h>
#include <sys/stat.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Old programs call time with no header, which cannot work where its result is wider than an int. */
#if !defined _TIME_H && !defined __cplusplus
time_t __sysvipc_seconds(time_t *) __asm__("time");
#define time(result) __sysvipc_seconds(result)
#endif

#define IPC_PRIVATE ((key_t)0)

#define IPC_CREAT 01000
#define IPC_EXCL 02000
#define IPC_NOWAIT 04000

#define IPC_RMID 0
#define IPC_SET 1
#define IPC_STAT 2
#define IPC_INFO 3

/* glibc has __key and __seq; musl has key and seq. */
struct ipc_perm {
  __extension__ union {
    key_t __key;
    key_t key;
  };
  uid_t uid;
  gid_t gid;
  uid_t cuid;
  gid_t cgid;
  mode_t mode;
  __extension__ union {
    unsigned short __seq;
    unsigned short seq;
  };
  unsigned long __reserved[2];
};



/* An import returns a negated errno from -4095 to -1, or else its result. */
static __inline__ long __sysvipc_result(long __result) {
  if (__result >= 0 || __result < -4095) return __result;
  errno = (int)-__result;
  return -1;
}

static __inline__ key_t ftok(const char *__path, int __id) {
  struct stat __file;
  if (stat(__path, &__file) < 0) return -1;
  return (key_t)((unsigned)__id << 24 | (unsigned)(__file.st_dev & 0xff) << 16 | (unsigned)(__file.st_ino & 0xffff));
}

#ifdef __cplusplus
}
#endif

#endif
