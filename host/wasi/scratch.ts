// Where a WASI program has room for copies of a call's arguments: in pages added to its memory, or on its stack.

import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { firstOf, type Scratch, SMALL_WINDOW, stackScratch } from '../load/scratch.js';
import { Space } from '../load/space.js';
import { FIXED_EXPORT, HIDDEN_EXPORT, MAX_PRIVATE_PAGES, STACK_EXPORT } from '../passes/segments/contract.js';

/** Enough for the largest window of a read or a write. */
const FIRST_PAGES = 5;

const pagesFor = (size: number): number => Math.ceil(size / WASM_PAGE_SIZE);
const pagesIn = (memory: WebAssembly.Memory): number => memory.buffer.byteLength / WASM_PAGE_SIZE;

/** Returns the first of the new pages. */
function grown(memory: WebAssembly.Memory, pages: number): number | undefined {
  if (pagesIn(memory) + pages > MAX_PRIVATE_PAGES) return undefined;
  try {
    return memory.grow(pages);
  } catch {
    return undefined;
  }
}

/**
 * Pages at the end of the memory. Between calls `memory.size` leaves them out, and `memory.grow` hands
 * them to the program first. `hidden` counts them. An old wasi-libc would otherwise take them for its heap.
 */
function hiddenPages(space: Space, memory: WebAssembly.Memory, hidden: WebAssembly.Global): Scratch {
  return {
    lend(size, use) {
      const pages = Math.max(pagesFor(size), hidden.value);
      if (pages > hidden.value && grown(memory, pages - hidden.value) === undefined) return undefined;
      const end = pagesIn(memory);
      const address = (end - pages) * WASM_PAGE_SIZE;
      hidden.value = 0;
      const before = space.read(address, size);
      try {
        return use(address);
      } finally {
        space.write(address, before);
        // If a handler has grown the memory meanwhile, they stay a gap in it.
        if (pagesIn(memory) - hidden.value === end) hidden.value += pages;
      }
    },
  };
}

/** Other threads can grow a shared memory at any time, so pages that are added to one stay this thread's. */
function keptPages(memory: WebAssembly.Memory): Scratch {
  const free: { first: number; pages: number }[] = [];
  return {
    lend(size, use) {
      const found = free.findIndex(({ pages }) => pages >= pagesFor(size));
      const { first, pages } =
        found >= 0 ? free.splice(found, 1)[0] : { first: grown(memory, pagesFor(size)), pages: pagesFor(size) };
      if (first === undefined) return undefined;
      try {
        return use(first * WASM_PAGE_SIZE);
      } finally {
        free.push({ first, pages });
      }
    },
  };
}

export function scratchFor(space: Space, exports: WebAssembly.Exports): Scratch | undefined {
  const { memory } = space;
  if (!memory) return undefined;
  const [pointer, hidden] = [STACK_EXPORT, HIDDEN_EXPORT].map(
    (name) => exports[name] as WebAssembly.Global | undefined,
  );
  const stack =
    pointer &&
    stackScratch(
      () => pointer.value,
      (address) => (pointer.value = address),
    );
  if (!(memory.buffer instanceof ArrayBuffer && hidden))
    return { ...firstOf(stack, keptPages(memory)), window: stack && SMALL_WINDOW };
  space.hidden = hidden;
  const pages = hiddenPages(space, memory, hidden);
  // A runtime may keep a view of a memory whose size is fixed, so that one grows before the runtime has seen it.
  if (FIXED_EXPORT in exports && grown(memory, FIRST_PAGES) !== undefined) hidden.value = FIRST_PAGES;
  return firstOf(pages, stack);
}
