/* Every command and its errors, as an ordinary user. */
#include "common.h"
#include <time.h>

static _Thread_local int per_thread = 5;

static void print_usage(void) {
  struct shm_info usage;
  SHOW(shmctl(0, SHM_INFO, (struct shmid_ds *)&usage));
  printf("ids %d, pages %lu, resident %lu\n", usage.used_ids, usage.shm_tot, usage.shm_rss);
}

static void print_stat(const struct shmid_ds *ds) {
  const struct ipc_perm *perm = &ds->shm_perm;
  printf("key %x, owner %u:%u, creator %u:%u, mode %o, seq %u\n", perm->__key, perm->uid, perm->gid, perm->cuid,
         perm->cgid, perm->mode, perm->__seq);
  printf("size %zu, nattch %lu, mine %d %d, recent %d %d %d\n", ds->shm_segsz, (unsigned long)ds->shm_nattch,
         ds->shm_cpid == getpid(), ds->shm_lpid == getpid(), llabs(time(NULL) - ds->shm_atime) < 60,
         llabs(time(NULL) - ds->shm_dtime) < 60, llabs(time(NULL) - ds->shm_ctime) < 60);
}

int main(int argc, char **argv) {
  struct shmid_ds ds;
  struct shminfo limits;
  printf("%u %u %u %u %d\n", getuid(), geteuid(), getgid(), getegid(), per_thread += argc);
  printf("%x\n", ftok(argv[1], 'x'));
  char missing[200];
  sprintf(missing, "%s/missing", argv[1]);
  SHOW(ftok(missing, 1));
  SHOW(shmget(KEY, PAGE, 0));
  perror("shmget");
  SHOW(shmget(KEY, 0, IPC_CREAT | 0600));
  int id = SHOW(shmget(KEY, 10 * PAGE + 1, IPC_CREAT | 0640));
  SHOW(shmget(KEY, 1, IPC_CREAT | IPC_EXCL));
  perror("shmget");
  SHOW(shmget(KEY, 12 * PAGE, 0));
  SHOW(shmat(id + 1, NULL, 0));
  SHOW(shmat(id, (void *)0x90000001, 0));
  SHOW(shmat(id, NULL, SHM_EXEC));
  perror("shmat");
  SHOW(shmat(id, (void *)0x90000001, SHM_RND) == (void *)0x90000000);
  SHOW(shmdt((void *)0x90001000));
  SHOW(shmdt((void *)0x90000000));

  volatile char *bytes = shmat(id, NULL, 0);
  print_usage();
  bytes[0] = bytes[3 * PAGE + 1] = 1;
  print_usage();
  SHOW(shmctl(id, IPC_STAT, (struct shmid_ds *)(bytes + 6 * PAGE - 40)));
  print_stat((struct shmid_ds *)(bytes + 6 * PAGE - 40));
  print_usage();
  SHOW(shmctl(id, IPC_STAT, shmat(id, NULL, SHM_RDONLY)));
  SHOW(shmctl(id, IPC_STAT, (struct shmid_ds *)0x90000000));
  SHOW(shmctl(id, IPC_STAT, NULL));
  SHOW(shmctl(id, 99, &ds));
  SHOW(shmctl(0, IPC_INFO, (struct shmid_ds *)&limits));
  printf("%lu %lu %lu\n", limits.shmmin, limits.shmmni, limits.shmseg);

  struct shmid_ds *change = (struct shmid_ds *)(bytes + 64);
  change->shm_perm = (struct ipc_perm){.uid = 77, .gid = 88, .mode = 0200};
  SHOW(shmctl(id, IPC_SET, change));
  SHOW(shmctl(id, SHM_STAT, &ds));
  SHOW(shmctl(id, SHM_LOCK, NULL));
  SHOW(shmctl(id, IPC_RMID, NULL));
  SHOW(shmctl(id, SHM_STAT_ANY, &ds));
  print_stat(&ds);
  SHOW(ds.shm_perm.mode == (SHM_DEST | SHM_LOCKED | SHM_W));
  SHOW(shmctl(id, SHM_UNLOCK, NULL));
  return 3;
}
