/* Two programs that meet through a set and a queue, with buffers in their own memory and in a segment. */
#include "common.h"
#include <time.h>

union semun {
  int val;
  struct semid_ds *buf;
  unsigned short *array;
};

struct letter {
  long type;
  char text[3 * PAGE / 2];
};

static int change(int set, int number, int amount, int flags) { return semop(set, &(struct sembuf){number, amount, flags}, 1); }

static int serve(int set, int queue) {
  static struct letter letter;
  change(set, 0, 1, SEM_UNDO);
  for (long size; (size = msgrcv(queue, &letter, sizeof letter.text, -2, 0)) >= 0;) {
    letter.type = 3, letter.text[size - 1]++;
    msgsnd(queue, &letter, size, 0);
  }
  return errno != EIDRM && errno != EINVAL;
}

int main(int argc, char **argv) {
  int set = semget(KEY, 3, IPC_CREAT | 0600), queue = msgget(KEY, IPC_CREAT | 0600);
  if (IS("server")) return serve(set, queue);

  struct letter *letter = attach(KEY, 2 * PAGE, 0);
  struct sembuf *shared = (struct sembuf *)(letter + 1);
  unsigned short values[3] = {0};
  struct semid_ds ds;
  struct msqid_ds qs;
  shared[0] = (struct sembuf){0, -1, 0}, shared[1] = (struct sembuf){0, 1, 0};
  SHOW(semop(set, shared, 2));
  for (int size = 1; size <= (int)sizeof letter->text; size *= 8) {
    letter->type = 2, letter->text[size - 1] = 'a';
    msgsnd(queue, letter, size, 0);
    SHOW(msgrcv(queue, letter, sizeof letter->text, 3, 0));
    printf("%ld %c\n", letter->type, letter->text[size - 1]);
  }
  SHOW(msgrcv(queue, letter, 9, 3, IPC_NOWAIT));
  SHOW(msgsnd(queue, NULL, 1, 0));
  SHOW(msgctl(queue, IPC_STAT, &qs));
  printf("%lu %lu %d %d\n", qs.msg_qnum, qs.msg_qbytes, qs.msg_lrpid == getpid(), time(NULL) - qs.msg_rtime < 9);
  SHOW(msgctl(queue, IPC_RMID, NULL));
  SHOW(change(set, 0, 0, 0));

  SHOW(semctl(set, 1, SETVAL, 5));
  SHOW(semctl(set, 2, SETVAL, (union semun){.val = 6}));
  SHOW(semctl(set, 0, GETALL, values));
  values[0] = values[1] + values[2];
  SHOW(semctl(set, 0, SETALL, (union semun){.array = values}));
  SHOW(semctl(set, 0, GETVAL));
  SHOW(semctl(set, 0, SETVAL, 32768));
  SHOW(semctl(set, 0, IPC_STAT, &ds));
  printf("%lu %o %d\n", ds.sem_nsems, ds.sem_perm.mode, time(NULL) - ds.sem_otime < 9);
  SHOW(change(set, 3, 1, 0));
  SHOW(semtimedop(set, &(struct sembuf){1, -6, 0}, 1, &(struct timespec){0, 2000000}));
  SHOW(semtimedop(set, &(struct sembuf){1, -6, 0}, 1, &(struct timespec){0, -1}));
  return semctl(set, 0, IPC_RMID);
}
