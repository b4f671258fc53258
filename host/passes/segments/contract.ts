// What a rewritten module needs from its host, and gives it.

import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { I32, I64, V128 } from '../../binary/opcodes.js';

export const MEMORY_EXPORT = 'sysvipc:memory';
/** The start function becomes an export, so that the host knows the memory before any code runs. */
export const START_EXPORT = 'sysvipc:start';
/** A custom section with each data segment's bytes, for `memory.init`. An active segment's are left out. */
export const DATA_SECTION = 'sysvipc:data';

/** A global that counts the pages at the end of the memory that the host has added, and that the program is not shown. */
export const HIDDEN_EXPORT = 'sysvipc:hidden';
/** The same global again, if the memory was declared with no room to grow. */
export const FIXED_EXPORT = 'sysvipc:fixed';
/** The stack pointer, if there is no doubt which global that is. */
export const STACK_EXPORT = 'sysvipc:stack';

/** A custom section with the module as it was. */
export const ORIGINAL_SECTION = 'sysvipc:original';

// Only a module that reaches segments directly has these.
/** The kernel's memory, imported as the second. */
export const KERNEL_IMPORT = 'kernel';
/** Imported memories come first, so one that the module defined becomes an import too, with its limits in a section. */
export const OWN_IMPORT = 'memory';
export const LIMITS_SECTION = 'sysvipc:limits';
/** A global for the address of the program's table of windows. */
export const WINDOWS_EXPORT = 'sysvipc:windows';

/** Addresses from here up belong to attachments. */
export const ATTACHMENTS_START = 2 ** 31;
/** A program's own memory ends a page short of the attachments, so that no valid access lies in both. */
export const MAX_PRIVATE_PAGES = 32767;
export const OWN_END = MAX_PRIVATE_PAGES * WASM_PAGE_SIZE;

/** Parameters and results. Up to `atomically`, each takes an address and a static offset first. */
export const ACCESSORS = {
  load8: [[I32, I32], [I32]],
  load16: [[I32, I32], [I32]],
  load32: [[I32, I32], [I32]],
  load64: [[I32, I32], [I64]],
  load128: [[I32, I32], [V128]],
  store8: [[I32, I32, I32], []],
  store16: [[I32, I32, I32], []],
  store32: [[I32, I32, I32], []],
  store64: [[I32, I32, I64], []],
  store128: [[I32, I32, V128], []],
  atomically: [[I32, I32, I32, I64, I64], [I64]],
  fill: [[I32, I32, I32], []],
  copy: [[I32, I32, I32], []],
  init: [[I32, I32, I32, I32], []],
  probe: [[I32, I32, I32], []],
  refill: [[I32, I32], []],
  rest: [[I32], []],
} as const;

export type Accessor = keyof typeof ACCESSORS;

export const ACCESSOR_NAMES = Object.keys(ACCESSORS) as Accessor[];
