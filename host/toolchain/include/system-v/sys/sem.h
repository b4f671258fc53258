/* System V semaphores, from sysvipc-wasm. Nothing needs to be linked. */
#ifndef _SYS_SEM_H
#define _SYS_SEM_H

#include <sys/ipc.h>
#define __NEED_struct_timespec
#include <bits/alltypes.h>

/* A newer clang would take the struct that semctl is to fill for one that it reads. */
#if __has_warning("-Wuninitialized-const-pointer")
#pragma clang diagnostic ignored "-Wuninitialized-const-pointer"
#endif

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
  __SYSVIPC_TIME(sem_otime);
  __SYSVIPC_TIME(sem_ctime);
  unsigned long sem_nsems;
  unsigned long __reserved[2];
};
#pragma pack(pop)

struct seminfo {
  int semmap, semmni, semmns, semmnu, semmsl, semopm, semume, semusz, semvmx, semaem;
};

__SYSVIPC_BEGIN

long __sysvipc_semget(key_t, int, int) __SYSVIPC_IMPORT(semget);
long __sysvipc_semop(int, struct sembuf *, size_t) __SYSVIPC_IMPORT(semop);
long __sysvipc_semtimedop(int, struct sembuf *, size_t, const void *) __SYSVIPC_IMPORT(semtimedop);
long __sysvipc_semctl(int, int, int, long) __SYSVIPC_IMPORT(semctl);

__SYSVIPC_CALL int semget(key_t __key, int __count, int __flags) {
  return (int)__sysvipc_result(__sysvipc_semget(__key, __count, __flags));
}

__SYSVIPC_CALL int semop(int __id, struct sembuf *__operations, size_t __count) {
  return (int)__sysvipc_result(__sysvipc_semop(__id, __operations, __count));
}

__SYSVIPC_CALL int semtimedop(int __id, struct sembuf *__operations, size_t __count, const struct timespec *__timeout) {
  __INT64_TYPE__ __wide[2] = {0, 0};
  const void *__given = __timeout;
  if (__timeout && sizeof(time_t) < 8) __wide[0] = __timeout->tv_sec, __wide[1] = __timeout->tv_nsec, __given = __wide;
  return (int)__sysvipc_result(__sysvipc_semtimedop(__id, __operations, __count, __given));
}

/* Programs pass semctl a union, an int or a pointer, which Linux's ABIs all put in one register. WebAssembly passes a
   union as the address of a copy, which the compiler puts just above the list of arguments. */
#define __SYSVIPC_SEMCTL_FROM_LIST                                                                \
  {                                                                                               \
    __builtin_va_list __list;                                                                     \
    unsigned long __word;                                                                         \
    __builtin_va_start(__list, __command);                                                        \
    __word = __list ? *(unsigned long *)__list : 0;                                               \
    if (__list && __word - (unsigned long)__list - 4 < 28) __word = *(unsigned long *)__word;     \
    __builtin_va_end(__list);                                                                     \
    return (int)__sysvipc_result(__sysvipc_semctl(__id, (int)(long)__number, __command, (long)__word)); \
  }

__SYSVIPC_CALL __attribute__((__noinline__)) int semctl(int __id, int __number, int __command, ...) __SYSVIPC_SEMCTL_FROM_LIST

__SYSVIPC_END

/* A small array on the stack could lie in that place too, so a pointer takes another way. The attribute keeps `&semctl`
   from meaning these overloads. */
#define __SYSVIPC_POINTER(name) const volatile void *const name __attribute__((__pass_object_size__(0)))

__SYSVIPC_OVERLOAD int semctl(int __id, int __number, int __command, __SYSVIPC_POINTER(__at)) {
  return (int)__sysvipc_result(__sysvipc_semctl(__id, __number, __command, (long)__at));
}

/* C lets a program pass NULL for the number, and overloading would not. */
#ifndef __cplusplus
__SYSVIPC_OVERLOAD int semctl(int __id, __SYSVIPC_POINTER(__number), int __command, __SYSVIPC_POINTER(__at)) {
  return semctl(__id, (int)(long)__number, __command, __at);
}

__SYSVIPC_OVERLOAD __attribute__((__noinline__)) int semctl(int __id, __SYSVIPC_POINTER(__number), int __command, ...) __SYSVIPC_SEMCTL_FROM_LIST
#endif

#endif
