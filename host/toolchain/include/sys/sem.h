/* System V semaphores for wasm32-wasi, from sysvipc-wasm. Nothing needs to be linked. */
#ifndef _SYS_SEM_H
#define _SYS_SEM_H

#include <stddef.h>
#include <sys/ipc.h>
#include <time.h>

#define SEM_UNDO 0x1000

#define GETPID 11
#define GETVAL 12
#define GETALL 13
#define GETNCNT 14
#define GETZCNT 15
#define SETVAL 16
#define SETALL 17
#define SEM_STAT 18
#define SEM_INFO 19
#define SEM_STAT_ANY 20

/* As with glibc, the program declares union semun itself. */
#define _SEM_SEMUN_UNDEFINED 1

struct sembuf {
  unsigned short sem_num;
  short sem_op;
  short sem_flg;
};

#pragma pack(push, 4)
struct semid_ds {
  struct ipc_perm sem_perm;
  time_t sem_otime;
  time_t sem_ctime;
  unsigned long sem_nsems;
  unsigned long __reserved[2];
};
#pragma pack(pop)

struct seminfo {
  int semmap, semmni, semmns, semmnu, semmsl, semopm, semume, semusz, semvmx, semaem;
};

#ifdef __cplusplus
extern "C" {
#endif

long __sysvipc_semget(key_t, int, int) __SYSVIPC_IMPORT(semget);
long __sysvipc_semop(int, struct sembuf *, size_t) __SYSVIPC_IMPORT(semop);
long __sysvipc_semtimedop(int, struct sembuf *, size_t, const struct timespec *) __SYSVIPC_IMPORT(semtimedop);
long __sysvipc_semctl(int, int, int, long) __SYSVIPC_IMPORT(semctl);

#ifdef __cplusplus
}
#endif

static __inline__ int semget(key_t __key, int __count, int __flags) {
  return (int)__sysvipc_result(__sysvipc_semget(__key, __count, __flags));
}

static __inline__ int semop(int __id, struct sembuf *__operations, size_t __count) {
  return (int)__sysvipc_result(__sysvipc_semop(__id, __operations, __count));
}

static __inline__ int semtimedop(int __id, struct sembuf *__operations, size_t __count, const struct timespec *__timeout) {
  return (int)__sysvipc_result(__sysvipc_semtimedop(__id, __operations, __count, __timeout));
}

/* Programs pass semctl a union, an int or a pointer, which Linux's ABIs all put in one register. WebAssembly passes a
   union by its address, and a variadic function could not tell which it got. So the caller takes the first word. */
static __inline__ int __sysvipc_semctl_with(int __id, int __number, int __command, const void *__argument, size_t __size) {
  long __word = 0;
  if (__size) __builtin_memcpy(&__word, __argument, __size < sizeof __word ? __size : sizeof __word);
  return (int)__sysvipc_result(__sysvipc_semctl(__id, __number, __command, __word));
}

#ifdef __cplusplus
extern "C++" {
template <typename _Argument> static inline int semctl(int __id, int __number, int __command, _Argument __argument) {
  return __sysvipc_semctl_with(__id, __number, __command, &__argument, sizeof __argument);
}

static inline int semctl(int __id, int __number, int __command) { return semctl(__id, __number, __command, 0); }
}
#else
#pragma clang diagnostic ignored "-Wgnu-zero-variadic-macro-arguments"
#define semctl(id, number, command, ...)                                                      \
  __extension__({                                                                             \
    __auto_type __semctl_argument = (__VA_OPT__((void)) 0 __VA_OPT__(, __VA_ARGS__));         \
    __sysvipc_semctl_with(id, number, command, &__semctl_argument, sizeof __semctl_argument); \
  })
#endif

#endif
