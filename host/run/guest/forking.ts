// fork, in the worker. The call unwinds the program's stack into its memory; the supervisor hands a copy of that to
// another worker; and each of the two enters the program again, which rewinds to the call.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { CURSOR_EXPORT, GLOBAL_EXPORT, STATE_EXPORT } from '../../passes/fork/pass.js';
import type { ForkImage } from '../protocol.js';
import type { Files } from './files.js';
import type { Handlers } from './handlers.js';
import { Errno, failWith, type Self } from './self.js';

/** What a function that calls nothing may use below the stack pointer. */
const RED_ZONE = 128;

export class Forking {
  /** What the call returns once the stack has been rewound: a pid, 0, or a negated errno. */
  #result: number | undefined;

  constructor(
    private readonly self: Self,
    private readonly handlers: Handlers,
    private readonly files: Files,
  ) {}

  #global(name: string): WebAssembly.Global {
    return this.self.global(name) as WebAssembly.Global;
  }

  #mutableGlobals(): WebAssembly.Global[] {
    const names = Object.keys(this.self.exports).filter((name) => name.startsWith(GLOBAL_EXPORT));
    return names.map((name) => this.#global(name));
  }

  /** The import. It is called twice for each fork: to unwind, and when the stack is back. */
  call(): number {
    const [state, result] = [this.#global(STATE_EXPORT), this.#result];
    if (result !== undefined) {
      state.value = 0;
      this.#result = undefined;
      return result < 0 ? failWith(-result) : result;
    }
    const stackPointer = this.self.global(`${GLOBAL_EXPORT}0`);
    // A handler has frames of JavaScript under it, which cannot be saved.
    if (this.handlers.running > 0 || !stackPointer) failWith(wasi.ERRNO_NOSYS);
    this.#global(CURSOR_EXPORT).value = stackPointer.value - RED_ZONE;
    state.value = 1;
    return 0;
  }

  /** Whether the program is being unwound or rewound, when none of its handlers may run. */
  get isUnderWay(): boolean {
    return Boolean(this.self.global(STATE_EXPORT)?.value);
  }

  #fork(stackComesFirst: boolean): number {
    const { self } = this;
    const cursor: number = this.#global(CURSOR_EXPORT).value;
    const from = stackComesFirst ? cursor : 0;
    try {
      return self.ask('fork', {
        bytes: self.space.own(Infinity).slice(from),
        from,
        globals: this.#mutableGlobals().map((global) => global.value),
        cursor,
        actions: this.handlers.actions,
        files: this.files.descriptions(),
      });
    } catch (error) {
      if (error instanceof RangeError) return -wasi.ERRNO_NOMEM;
      if (error instanceof Errno) return -error.number;
      throw error;
    }
  }

  #become({ bytes, from, globals, cursor }: ForkImage): void {
    const memory = this.self.exports.memory as WebAssembly.Memory;
    const missing = from + bytes.length - memory.buffer.byteLength;
    if (missing > 0) memory.grow(missing / WASM_PAGE_SIZE);
    new Uint8Array(memory.buffer).set(bytes, from);
    this.#mutableGlobals().forEach((global, i) => (global.value = globals[i]));
    this.#global(CURSOR_EXPORT).value = cursor;
    this.#global(STATE_EXPORT).value = 1;
    this.#result = 0;
  }

  /** Runs the program from its start, or a child from its fork, until it returns. */
  runProgram(): void {
    const { self } = this;
    const stackComesFirst = self.global('__data_end')?.value >= self.global(`${GLOBAL_EXPORT}0`)?.value;
    if (self.job.image) this.#become(self.job.image);
    self.job.image = undefined;
    const enter = self.exports._start as () => void;
    for (enter(); this.isUnderWay; enter()) this.#result = this.#fork(stackComesFirst);
  }
}
