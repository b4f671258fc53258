/* System V IPC, from sysvipc-wasm. */
#ifndef _SYS_IPC_H
#define _SYS_IPC_H

#include <__sysvipc.h>
#include <__sysvipc_result.h>
#include <stddef.h>
#include <sys/types.h>
#ifdef __EMSCRIPTEN__
#include <sys/stat.h>
#endif

__SYSVIPC_BEGIN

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

#ifdef __EMSCRIPTEN__
#define __sysvipc_file stat
#define __SYSVIPC_IDENTIFY stat
/* Emscripten's own ids are constants, which would not be those that an object records. */
#define __SYSVIPC_ID(type, name)                     \
  type __sysvipc_##name(void) __SYSVIPC_IMPORT(name); \
  __attribute__((__weak__)) type name(void) { return __sysvipc_##name(); }
__SYSVIPC_ID(pid_t, getpid)
__SYSVIPC_ID(uid_t, getuid)
__SYSVIPC_ID(uid_t, geteuid)
__SYSVIPC_ID(gid_t, getgid)
__SYSVIPC_ID(gid_t, getegid)
#else
/* WASI's struct stat starts like this. Its header would declare much that glibc's <sys/ipc.h> does not. */
struct __sysvipc_file {
  __UINT64_TYPE__ st_dev, st_ino, __rest[16];
};
int __sysvipc_stat(const char *, struct __sysvipc_file *) __asm__("stat");
/* Only a program that `sysvipc run` has built has this. */
int __sysvipc_identify(const char *, struct __sysvipc_file *) __attribute__((__weak__));
#define __SYSVIPC_IDENTIFY (__sysvipc_identify ? __sysvipc_identify : __sysvipc_stat)
#endif

#ifdef __SYSVIPC_WITH_FTOK
__attribute__((__weak__))
#else
static __inline__
#endif
key_t ftok(const char *__path, int __id) {
  struct __sysvipc_file __file;
  if (__SYSVIPC_IDENTIFY(__path, &__file) < 0) return -1;
  return (key_t)((unsigned)__id << 24 | (unsigned)(__file.st_dev & 0xff) << 16 | (unsigned)(__file.st_ino & 0xffff));
}

__SYSVIPC_END
#endif
