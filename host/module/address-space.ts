// The hooks by which an emulator keeps charge of a guest's address space.

/** An attach, an `mmap` or a move that has passed Linux's checks and is about to happen. */
export interface Placement {
  pid: number;
  /** -1 for anything but a segment. */
  shmid: number;
  /** The guest's address, rounded; or the library's suggestion if `fixed` is false. */
  addr: number;
  length: number;
  prot: number;
  /** The guest named the address. */
  fixed: boolean;
  /** The guest passed SHM_REMAP or MAP_FIXED: whatever is mapped there is to be replaced. */
  replace: boolean;
}

/** A range of a process's addresses that shows part of a segment or of a shared memory object. */
export interface Attachment {
  pid: number;
  /** -1 for anything but a segment. Only then are the next two there. */
  shmid: number;
  inode?: number;
  /** Whether it was mapped with MAP_PRIVATE. */
  private?: boolean;
  addr: number;
  length: number;
  prot: number;
  /** Where the range starts in the segment or object. */
  offset: number;
  /** Where the range starts in `kernel.memory`. -1, with a `prot` of 0, for a range that is reserved or lies past the end. */
  memoryOffset: number;
}

export interface MappingEvent extends Attachment {
  /** The call that made the change. */
  cause: 'attach' | 'detach' | 'unmap' | 'protect' | 'remap' | 'fork' | 'exec' | 'exit' | 'map' | 'resize';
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
