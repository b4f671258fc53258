// What the kernel imports. Those marked "may throw" are only called while the lock is not held.

/** Wall-clock milliseconds. May throw. */
export declare function clock(): f64;

/** Monotonic milliseconds, for timing a wait. */
export declare function monotonic(): f64;

/** Throws the exception for a `Failure`. */
export declare function raise(failure: i32, detail: f64): void;

/** Appends an integer to the list that the current call returns. */
export declare function emit(value: f64): void;

/** The next integer of the list that the current call was given; NaN past its end. */
export declare function take(): f64;

/** Queues a `MappingChange` for the embedder, who hears of it once the call has returned. */
export declare function mappingChanged(
  task: usize,
  change: i32,
  cause: i32,
  start: f64,
  end: f64,
  prot: i32,
  offset: f64,
  shmid: i32,
  backedEnd: f64,
  memoryOffset: f64,
  inode: i32,
  isPrivate: bool,
  loanKey: u32,
): void;

/** Copies `length` bytes to `at` from `position` in the array that the current call was given. */
export declare function fetchBytes(at: usize, length: u32, position: u32): void;

/** Copies `length` bytes from `at` to `position` in the array that the current call is to fill. */
export declare function deliverBytes(at: usize, length: u32, position: u32): void;

/** Says that a call of this very thread has been woken. The host looks once the current call has returned. */
export declare function wokeOwnCall(): void;

// Other modules call some exports directly. Those take the lock only by way of the host, which sees any exception.

/** Calls `translateUnderLock`. May throw. */
export declare function translateThroughHost(pid: i32, address: f64, write: bool): usize;

/** Calls `locateUnderLock`. May throw. */
export declare function locateThroughHost(address: f64, length: u32, write: bool): usize;

/** Says that the program has been summoned. May sleep, and may throw. */
export declare function summoned(): void;
