/* System V shared memory, from sysvipc-wasm. Nothing needs to be linked. */
#ifndef _SYS_SHM_H
#define _SYS_SHM_H

#include <sys/ipc.h>

__SYSVIPC_BEGIN

#define SHMLBA 4096

#define SHM_R 0400
#define SHM_W 0200
#define SHM_HUGETLB 04000
#define SHM_NORESERVE 010000
#define SHM_HUGE_SHIFT 26
#define SHM_HUGE_MASK 0x3f
#define SHM_HUGE_2MB (21 << SHM_HUGE_SHIFT)
#define SHM_HUGE_1GB (30 << SHM_HUGE_SHIFT)

#define SHM_RDONLY 010000
#define SHM_RND 020000
#define SHM_REMAP 040000
#define SHM_EXEC 0100000

#define SHM_LOCK 11
#define SHM_UNLOCK 12
#define SHM_STAT 13
#define SHM_INFO 14
#define SHM_STAT_ANY 15

#define SHM_DEST 01000
#define SHM_LOCKED 02000

typedef unsigned long shmatt_t;

struct shmid_ds {
  struct ipc_perm shm_perm;
  size_t shm_segsz;
  __SYSVIPC_TIME(shm_atime);
  __SYSVIPC_TIME(shm_dtime);
  __SYSVIPC_TIME(shm_ctime);
  pid_t shm_cpid;
  pid_t shm_lpid;
  shmatt_t shm_nattch;
  unsigned long __reserved[2];
};

struct shminfo {
  unsigned long shmmax;
  unsigned long shmmin;
  unsigned long shmmni;
  unsigned long shmseg;
  unsigned long shmall;
  unsigned long __reserved[4];
};

/* Amounts are in pages of 4096 bytes. */
struct shm_info {
  int used_ids;
  unsigned long shm_tot;
  unsigned long shm_rss;
  unsigned long shm_swp;
  unsigned long swap_attempts;
  unsigned long swap_successes;
};

long __sysvipc_shmget(key_t, size_t, int) __SYSVIPC_IMPORT(shmget);
long __sysvipc_shmat(int, const void *, int) __SYSVIPC_IMPORT(shmat);
long __sysvipc_shmdt(const void *) __SYSVIPC_IMPORT(shmdt);
long __sysvipc_shmctl(int, int, struct shmid_ds *) __SYSVIPC_IMPORT(shmctl);

__SYSVIPC_CALL int shmget(key_t __key, size_t __size, int __flags) {
  return (int)__sysvipc_result(__sysvipc_shmget(__key, __size, __flags));
}

__SYSVIPC_CALL void *shmat(int __id, const void *__address, int __flags) {
  return (void *)__sysvipc_result(__sysvipc_shmat(__id, __address, __flags));
}

__SYSVIPC_CALL int shmdt(const void *__address) { return (int)__sysvipc_result(__sysvipc_shmdt(__address)); }

__SYSVIPC_CALL int shmctl(int __id, int __command, struct shmid_ds *__buffer) {
  return (int)__sysvipc_result(__sysvipc_shmctl(__id, __command, __buffer));
}

__SYSVIPC_END
#endif
