// Why a call fails with an error.

import type { CallId, Outcome } from '../calls.js';

type Causes = Partial<Record<NonNullable<Outcome['error']>, string>>;

const USUAL: Causes = {
  EINVAL: 'Nothing of this kind has this id. It may have been removed.',
  EACCES: 'The mode does not give this user that access. The owner can change the mode with IPC_SET.',
  EPERM: "Only the segment's owner, its creator and root may do this.",
  ENOENT: 'Nothing of this kind has this key. IPC_CREAT would make it.',
  EEXIST: 'The key is taken, and IPC_EXCL demands a new object.',
  EIDRM: 'It was removed while this call slept on it.',
  EAGAIN: 'The call would have to sleep, and IPC_NOWAIT forbids that.',
  ENOMSG: 'The queue has no such message, and IPC_NOWAIT forbids sleeping.',
  SIGSEGV: 'This process has not attached that address, or only for reading. On Linux it would now be dead.',
};

const PARTICULAR: Partial<Record<CallId, Causes>> = {
  shmget: {
    EINVAL: 'A new segment needs a size above 0, and one that exists must be at least as large as the size asked for.',
    EACCES:
      "The mode in the call asks for access that the segment's mode does not give this user. Mode 0 asks for none.",
    ENOMEM: "The kernel's memory has no room for a segment this large.",
    ENOSPC: 'There are as many segments as the limit allows.',
  },
  shmat: { ENOMEM: "The process's address space has no room for it." },
  shmdt: { EINVAL: 'This process has no attachment that starts at this address.' },
  semget: {
    EINVAL: 'A new set needs 1 to 32,000 semaphores, and one that exists must have as many as were asked for.',
  },
  semop: {
    EFBIG: 'The set has no semaphore of this number. They count from 0.',
    ERANGE: 'A semaphore goes up to 32,767.',
  },
  msgsnd: { EINVAL: 'The type must be 1 or more, and a queue must have this id.' },
  'semctl SETVAL': {
    EINVAL: 'A set must have this id, and a semaphore of this number. They count from 0.',
    ERANGE: 'A semaphore goes up to 32,767.',
  },
  'semctl IPC_RMID': { EPERM: "Only the set's owner, its creator and root may do this." },
  'msgctl IPC_RMID': { EPERM: "Only the queue's owner, its creator and root may do this." },
  SHM_LOCK: { ENOMEM: 'This user would then have more than 8 MiB locked, which is the limit.' },
};

export function explain(call: CallId, error: keyof Causes): string | undefined {
  return PARTICULAR[call]?.[error] ?? USUAL[error];
}
