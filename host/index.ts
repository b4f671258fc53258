export type * from './common/ambient.js';

export * from '../assembly/shared/constants.js';
export * from '../assembly/shared/errno.js';
export type { Abi } from './abi/abis.js';
export type { GuestMemory, MemoryAccessor } from './abi/guest-memory.js';
export { type ErrnoName, errnoName, KernelError, type KernelErrorCode, strerror } from './common/errors.js';
export { ftok } from './common/ftok.js';
export type { Capability, Credentials, FullCredentials } from './kernel/credentials.js';
export type { IpcPerm } from './kernel/ipc-perm.js';
export { createKernel, joinKernel, type Kernel, type KernelOptions } from './kernel/kernel.js';
export type { Bindings, ForkOptions, SpawnOptions } from './kernel/lifecycle.js';
export type { PageState, ProtectOptions, RangeOptions, ViewOptions } from './kernel/memory.js';
export type { Namespaces } from './kernel/namespaces.js';
export { MsgBuf, MsgInfo, MsqidDs } from './kernel/msg-buffers.js';
export type { Process } from './kernel/process.js';
export { type Sembuf, SemidDs, SemInfo } from './kernel/sem-buffers.js';
export type { AbortOptions, InterruptOptions, SleepingOn, TimeoutOptions } from './kernel/sleeping.js';
export { ShmidDs, ShmLimits, ShmUsage } from './kernel/shm-buffers.js';
export type { Ticket } from './kernel/ticket.js';
export type { AddressSpace, Attachment, MappingEvent, Placement } from './module/address-space.js';
export type { ThreadOptions } from './module/imports.js';
export { type Syscall, SystemError } from './objects/errors.js';
export type { ObjectStat } from './objects/open.js';
export {
  createQueue,
  type CreateQueueOptions,
  listQueues,
  type Message,
  openQueue,
  type OpenQueueOptions,
  type Queue,
  type QueueStat,
} from './objects/queue.js';
export {
  type CreateOptions,
  createSegment,
  listSegments,
  type OpenOptions,
  openSegment,
  type Segment,
  type SegmentStat,
} from './objects/segment.js';
export {
  createSemaphores,
  type CreateSemaphoresOptions,
  type Hold,
  listSemaphores,
  openSemaphores,
  type OpenSemaphoresOptions,
  type Semaphores,
  type SemaphoresStat,
  type SemaphoreState,
} from './objects/semaphores.js';
export type { NamedStatus, ObjectStatus } from './kernel/object-status.js';
export {
  createSharedMemory,
  type CreateSharedMemoryOptions,
  listSharedMemory,
  openSharedMemory,
  type OpenSharedMemoryOptions,
  type SharedMemory,
  type SharedMemoryStat,
  type WaitOutcome,
} from './objects/shared-memory.js';
