// What the kernel and its host agree on beyond Linux's constants.

export const WASM_PAGE_SIZE = 65536;
export const PID_MAX = 4194304;
export const MAX_GROUPS = 1024;
export const MAX_ID_MAP_LINES = 340;
/** The most in one semop, whatever semopm says: the journal must hold them all. */
export const MAX_OPERATIONS = 1024;
export const SEMBUF_SIZE = 6;
/** The id that stands in for one that has no mapping or does not fit. */
export const OVERFLOW_ID = 65534;

export enum AbiId {
  x86_64,
  i386,
  arm,
  aarch64,
  riscv64,
  wasm32,
}

/** Linux's numbers for the capabilities that some rule consults. */
export enum Capability {
  DacOverride = 1,
  DacReadSearch = 2,
  Fowner = 3,
  SetGid = 6,
  SetUid = 7,
  IpcLock = 14,
  IpcOwner = 15,
  SysPtrace = 19,
  SysAdmin = 21,
  SysResource = 24,
  SetFcap = 31,
  CheckpointRestore = 40,
}

/** Failures that have no errno. The host turns each into an exception. */
export enum Failure {
  ProcessExited,
  ThreadReaped,
  KernelClosed,
  CannotBlock,
  LockTimeout,
  PidInUse,
  TableFull,
  UnmappedId,
  TicketUsed,
  ReapSelf,
  OutOfMemory,
  NoRoomForChild,
  SnapshotInvalid,
  SnapshotTooLarge,
  ReadFault,
  WriteFault,
  BusFault,
}

export enum Table {
  Segments,
  Mappings,
  Tasks,
  AddressSpaces,
  Threads,
  IpcNamespaces,
  UserNamespaces,
  IdLeaves,
  Accounts,
  Cells,
}

/** What `check` can find wrong. */
/** What the kernel keeps for an emulator about each guest: its six hooks and their `user` pointer. */
export const GUEST_WORDS = 7;

export enum Finding {
  TableCount,
  References,
  HashChain,
  IdTable,
  TotalPages,
  ResidentPages,
  SwappedPages,
  AttachCount,
  Undestroyed,
  SwapQueue,
  Budget,
  LockedPages,
  Extents,
  AddressSpace,
  Owner,
  Blocks,
  List,
  Sleeper,
  Semaphores,
  Messages,
  Chunks,
  Writers,
}

export enum ObjectKind {
  shm,
  sem,
  msg,
}

export enum SleepingCall {
  semop,
  msgsnd,
  msgrcv,
  futex,
}

/** How a shared memory object came to be. The last two belong to one address space. */
export enum Origin {
  Named,
  Unlinked,
  Memfd,
  Anonymous,
  /** The pages of a private mapping, which started as zeros or as a copy of another object. */
  Private,
  Copied,
}

/** The longest name that any call looks at, with what it may have in front. A longer one goes in cut to this. */
export const NAME_ROOM = 320;
/** In place of a semaphore's first value: the object is no semaphore. */
export const NO_SEMAPHORE = -1;
/** glibc's `sem_t` on a 64-bit machine: the value, the number of waiters, and a word that says that it is shared. */
export const SEM_SIZE = 32;
export const SEM_WAITERS = 4;
export const SEM_SHARING = 8;

/** What a call does when it cannot proceed. */
export enum Patience {
  /** It fails, as with a timeout of 0. */
  None,
  /** It sleeps, and the thread will wait for it. */
  Blocking,
  /** It sleeps, and the thread goes on. */
  Asynchronous,
}

// Results below every negated errno.
/** The call is in line. The reply area starts with the address of its record. */
export const ASLEEP = -5000;
/** The lock could not be had in time. */
export const BUSY = -5001;

/** What the host puts in the lock when an exception has ended its thread's call. No thread has this name. */
export const ABANDONED_LOCK = 1 << 14;
/** The bit of the lock that says that somebody waits for it. */
export const LOCK_WAITERS = 1;

export enum Sysctl {
  shmmax,
  shmall,
  shmmni,
  shm_rmid_forced,
  shm_next_id,
  sem,
  sem_next_id,
  msgmax,
  msgmnb,
  msgmni,
  auto_msgmni,
  msg_next_id,
}

export enum IdFile {
  uid_map,
  gid_map,
  setgroups,
}

export enum PageState {
  Untouched,
  Resident,
  Swapped,
  /** Untouched as Linux counts it, but its offset has been handed out, so it may hold data. */
  Exposed,
}

/** How a stat command names its object: IPC_STAT, `*_STAT`, and `*_STAT_ANY`, which needs no permission. */
export enum StatBy {
  Id,
  Index,
  AnyIndex,
}

/** Why a mapping changes. */
export enum Cause {
  attach = 1,
  detach,
  unmap,
  protect,
  remap,
  fork,
  exec,
  exit,
  map,
  resize,
}

export enum MappingChange {
  Map,
  Unmap,
  Protect,
}

/** Up to `CompareExchange`, in the order of WebAssembly's opcodes. */
export enum AtomicOperation {
  Load,
  Store,
  Add,
  Subtract,
  And,
  Or,
  Xor,
  Exchange,
  CompareExchange,
  Wait,
  Notify,
}

/** An atomic access is named by its operation, above this many bits that hold the logarithm of its size. */
export const ATOMIC_SIZE_BITS = 2;

/** One past the highest address that an i386 or wasm32 process can map. */
export const ATTACHMENTS_END = 0xffffe000;

// A rewritten program's table of windows: three arrays of words, with a slot in each for every place in its code.
// A slot's number is its place's kind, `2 * log2(size) + writes`, times SLOTS_OF_A_KIND, plus a count.
// After those come the slots of loops, which count bytes as the first two kinds do: even ones to read, odd ones to write.
export const SLOTS_OF_A_KIND = 64;
export const WINDOW_KINDS = 10;
export const FIRST_LOOP_SLOT = WINDOW_KINDS * SLOTS_OF_A_KIND;
export const LOOP_SLOTS = 160;
export const WINDOW_SLOTS = FIRST_LOOP_SLOT + LOOP_SLOTS;
/** An access fits if its distance from the start is below the length. */
export const WINDOW_LENGTHS = 256;
/** Negated. */
export const WINDOW_STARTS = WINDOW_LENGTHS + 4 * WINDOW_SLOTS;
export const WINDOW_OFFSETS = WINDOW_STARTS + 4 * WINDOW_SLOTS;

/** Which of a process's ids to report. */
export enum Identity {
  RealUser,
  User,
  Group,
  /** The pid that all threads of a process have in common. */
  Process,
}

/** In a list of credentials: the caller did not give this one. */
export const NOT_GIVEN = -1;
/** In a list of credentials: RLIM_INFINITY. */
export const UNLIMITED = -2;

/** Bytes in a thread's reply area, where a call leaves what does not fit its return value. */
export const REPLY_SIZE = 128;

// Byte offsets in the reply area. They match Linux's 64-bit structs, so a 64-bit guest gets a plain copy.

export const STAT_KEY = 0;
export const STAT_UID = 4;
export const STAT_GID = 8;
export const STAT_CUID = 12;
export const STAT_CGID = 16;
export const STAT_MODE = 20;
export const STAT_SEQ = 24;

export const STAT_SEGSZ = 48;
export const STAT_ATIME = 56;
export const STAT_DTIME = 64;
export const STAT_CTIME = 72;
export const STAT_CPID = 80;
export const STAT_LPID = 84;
export const STAT_NATTCH = 88;
export const STAT_SIZE = 112;

export const LIMITS_SHMMAX = 0;
export const LIMITS_SHMMIN = 8;
export const LIMITS_SHMMNI = 16;
export const LIMITS_SHMSEG = 24;
export const LIMITS_SHMALL = 32;
export const LIMITS_SIZE = 72;

export const USAGE_USED_IDS = 0;
export const USAGE_TOT = 8;
export const USAGE_RSS = 16;
export const USAGE_SWP = 24;
export const USAGE_SWAP_ATTEMPTS = 32;
export const USAGE_SWAP_SUCCESSES = 40;
export const USAGE_SIZE = 48;

/** As on x86-64; the other 64-bit ABIs leave out the padding. */
export const SEM_OTIME = 48;
export const SEM_CTIME = 64;
export const SEM_NSEMS = 80;
export const SEM_STAT_SIZE = 104;
/** `seminfo` is ten ints. */
export const SEM_INFO_SIZE = 40;

export const MSG_STIME = 48;
export const MSG_RTIME = 56;
export const MSG_CTIME = 64;
export const MSG_CBYTES = 72;
export const MSG_QNUM = 80;
export const MSG_QBYTES = 88;
export const MSG_LSPID = 96;
export const MSG_LRPID = 100;
export const MSG_STAT_SIZE = 120;
/** `msginfo` is seven ints and a short. */
export const MSG_INFO_SIZE = 32;

/** The kinds of row in a snapshot, in the order in which they are restored. docs/snapshots.md lists their columns. */
export enum Section {
  kernel,
  userNamespaces,
  ipcNamespaces,
  removedIds,
  processes,
  segments,
  attachments,
  pages,
  setTables,
  sets,
  undos,
  queueTables,
  queues,
  messages,
  sharing,
  objects,
  chunks,
  chunkPages,
  objectMappings,
  handles,
}

/** Among the flags of a rehearsal of mremap: the embedder has something of its own where the mapping would grow. */
export const MUST_MOVE = 8;

/** The bits of an id by which a stat command names its object. */
export const WHOLE_ID = -1;
export const INDEX_OF_ID = 0x7fff;
