/* Leaves objects of every kind that ipcs shows differently. Builds for Linux and for WASI. */
#include "../wasi/programs/common.h"

static int give(int id, uid_t uid, gid_t gid) {
  struct shmid_ds ds;
  shmctl(id, IPC_STAT, &ds);
  ds.shm_perm.uid = uid;
  ds.shm_perm.gid = gid;
  return shmctl(id, IPC_SET, &ds);
}

static void leave_sets_and_queues(void) {
  static struct {
    long type;
    char text[1500];
  } message = {1, ""};
  semctl(semget(0x80001234, 2, IPC_CREAT | 0644), 1, SETVAL, 7);
  semop(0, &(struct sembuf){0, 1, 0}, 1);
  semget(IPC_PRIVATE, 1, 0600);
  msgget(5, IPC_CREAT | 0622);
  for (int i = 0; i < 3; i++) msgsnd(0, &message, 1500 >> i, 0);
  msgrcv(0, &message, 1500, 0, 0);
  msgget(IPC_PRIVATE, 0);
}

int main(void) {
  leave_sets_and_queues();
  memset(attach(0x80001234, (3 << 19) + 5, 0), 1, 9000);
  shmctl(0, SHM_LOCK, NULL);
  shmget(5, 10, IPC_CREAT);
  give(shmget(IPC_PRIVATE, 1023, 0604), 4242, 4294967290u);
  return give(shmget(77, 1023 * 1024 + 1000, IPC_CREAT | 0666), 1, 1);
}
