// Why a call fails with an error.

import type { CallId, Outcome } from '../calls.js';

type Causes = Partial<Record<NonNullable<Outcome['error']>, string>>;

const USUAL: Causes = {
  EINVAL: 'No segment has this id. It may have been removed.',
  EACCES: "The segment's mode does not give this user that access. Its owner can change the mode with IPC_SET.",
  EPERM: "Only the segment's owner, its creator and root may do this.",
  SIGSEGV: 'This process has not attached that address, or only for reading. On Linux it would now be dead.',
};

const PARTICULAR: Partial<Record<CallId, Causes>> = {
  shmget: {
    ENOENT: 'No segment has this key. IPC_CREAT would make one.',
    EEXIST: 'A segment has this key already, and IPC_EXCL demands a new one.',
    EINVAL: 'A new segment needs a size above 0, and one that exists must be at least as large as the size asked for.',
    EACCES:
      "The mode in the call asks for access that the segment's mode does not give this user. Mode 0 asks for none.",
    ENOMEM: "The kernel's memory has no room for a segment this large.",
    ENOSPC: 'There are as many segments as the limit allows.',
  },
  shmat: { ENOMEM: "The process's address space has no room for it." },
  shmdt: { EINVAL: 'This process has no attachment that starts at this address.' },
  SHM_LOCK: { ENOMEM: 'This user would then have more than 8 MiB locked, which is the limit.' },
};

export function explain(call: CallId, error: keyof Causes): string | undefined {
  return PARTICULAR[call]?.[error] ?? USUAL[error];
}
