/* System V message queues, from sysvipc-wasm. Nothing needs to be linked. */
#ifndef _SYS_MSG_H
#define _SYS_MSG_H

#include <sys/ipc.h>

__SYSVIPC_BEGIN

#define MSG_STAT 11
#define MSG_INFO 12
#define MSG_STAT_ANY 13

#define MSG_NOERROR 010000
#define MSG_EXCEPT 020000
#define MSG_COPY 040000

typedef unsigned long msgqnum_t;
typedef unsigned long msglen_t;

#define __msg_cbytes msg_cbytes

#pragma pack(push, 4)
struct msqid_ds {
  struct ipc_perm msg_perm;
  __SYSVIPC_TIME(msg_stime);
  __SYSVIPC_TIME(msg_rtime);
  __SYSVIPC_TIME(msg_ctime);
  unsigned long msg_cbytes;
  msgqnum_t msg_qnum;
  msglen_t msg_qbytes;
  pid_t msg_lspid;
  pid_t msg_lrpid;
  unsigned long __reserved[2];
};
#pragma pack(pop)

struct msginfo {
  int msgpool, msgmap, msgmax, msgmnb, msgmni, msgssz, msgtql;
  unsigned short msgseg;
};

/* Without _GNU_SOURCE, programs declare one of their own. */
#ifdef _GNU_SOURCE
struct msgbuf {
  long mtype;
  char mtext[1];
};
#endif

long __sysvipc_msgget(key_t, int) __SYSVIPC_IMPORT(msgget);
long __sysvipc_msgsnd(int, const void *, size_t, int) __SYSVIPC_IMPORT(msgsnd);
long __sysvipc_msgrcv(int, void *, size_t, long, int) __SYSVIPC_IMPORT(msgrcv);
long __sysvipc_msgctl(int, int, struct msqid_ds *) __SYSVIPC_IMPORT(msgctl);

__SYSVIPC_CALL int msgget(key_t __key, int __flags) { return (int)__sysvipc_result(__sysvipc_msgget(__key, __flags)); }

__SYSVIPC_CALL int msgsnd(int __id, const void *__message, size_t __size, int __flags) {
  return (int)__sysvipc_result(__sysvipc_msgsnd(__id, __message, __size, __flags));
}

__SYSVIPC_CALL ssize_t msgrcv(int __id, void *__message, size_t __size, long __type, int __flags) {
  return __sysvipc_result(__sysvipc_msgrcv(__id, __message, __size, __type, __flags));
}

__SYSVIPC_CALL int msgctl(int __id, int __command, struct msqid_ds *__buffer) {
  return (int)__sysvipc_result(__sysvipc_msgctl(__id, __command, __buffer));
}

__SYSVIPC_END
#endif
