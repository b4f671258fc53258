// The hooks by which an emulator keeps charge of a guest's address space.

/** An attach or a move that has passed Linux's checks and is about to happen. */
export interface Placement {
  pid: number;
  shmid: number;
  /** The guest's address, rounded; or the library's suggestion if `fixed` is false. */
  addr: number;
  length: number;
  prot: number;
  /** The guest named the address. */
  fixed: boolean;
  /** The guest passed SHM_REMAP: whatever is mapped there is to be replaced. */
  replace: boolean;
}

/** A range of a process's addresses that shows part of a segment. */
export interface Attachment {
  pid: number;
  shmid: number;
  addr: number;
  length: number;
  prot: number;
  /** Where the range starts in the segment. */
  offset: number;
  /** Where the range starts in `kernel.memory`. -1, with a `prot` of 0, for a range past the segment's end. */
  memoryOffset: number;
}

export interface MappingEvent extends Attachment {
  /** The call that made the change. */
  cause: 'attach' | 'detach' | 'unmap' | 'protect' | 'remap' | 'fork' | 'exec' | 'exit';
}

/** All hooks run outside the kernel's lock, so they may call the library. */
export interface AddressSpace {
  /** Returns the address to use (`addr` itself when `fixed`), or `-errno` to refuse; `null` refuses with ENOMEM. */
  place?(request: Placement): number | null;
  /** May fail, by throwing or by returning `-errno`. The mapping is then undone, and the call fails in the same way. */
  map?(event: MappingEvent): unknown;
  unmap?(event: MappingEvent): void;
  protect?(event: MappingEvent): void;
}
