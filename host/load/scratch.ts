// Room in a program's own memory that the program is not using.

export interface Scratch {
  /** The most that a read or a write should move at a time, if more would be costly. */
  window?: number;
  /** Runs `use` with the address of `size` free bytes. Undefined if there are not so many. */
  lend<T>(size: number, use: (address: number) => T): T | undefined;
}

/** As much as a C library's own function might put on the stack: two paths. */
const MOST_ON_THE_STACK = 9 * 1024;
/** A read or a write of this much fits there. */
export const SMALL_WINDOW = 8 * 1024;
const STACK_ALIGNMENT = 16;

/** The stack pointer moves for the time of the call, since the runtime may call back into the program. */
export function stackScratch(pointer: () => number, moveTo: (address: number) => void): Scratch {
  return {
    lend(size, use) {
      const before = pointer();
      if (size > MOST_ON_THE_STACK || size >= before) return undefined;
      const address = (before - size) & -STACK_ALIGNMENT;
      moveTo(address);
      try {
        return use(address);
      } finally {
        moveTo(before);
      }
    },
  };
}

/** The first of them that has room. */
export function firstOf(...candidates: (Scratch | undefined)[]): Scratch {
  return {
    lend(size, use) {
      for (const candidate of candidates) {
        const outcome = candidate?.lend(size, (address) => [use(address)]);
        if (outcome) return outcome[0];
      }
      return undefined;
    },
  };
}
