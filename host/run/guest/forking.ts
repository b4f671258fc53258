// fork, in the worker. The call unwinds the program's stack into a list of words; the supervisor hands that to another
// worker, which takes a copy of the memory; and each of the two enters the program again, which rewinds to the call.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { errnoOf, failWith } from '../../files/errno.js';
import { FORK_ITSELF, STATE_EXPORT } from '../../passes/fork/contract.js';
import { GLOBAL_EXPORT } from '../../passes/processes.js';
import { ALL_SPARES_SIZE, LOWEST_EXPORT, SPARES_EXPORT } from '../../passes/stacks.js';
import type { ForkImage } from '../protocol.js';
import { newConduit, receive, send } from './conduit.js';
import { Handlers } from './handlers.js';
import { Self } from './self.js';

const piecesOf = (memory: Uint8Array, ranges: ForkImage['ranges']): Uint8Array[] =>
  ranges.map((range) => memory.subarray(...range));

export class Forking {
  /** The stack, while it is unwound. */
  frames: number[] = [];
  /** What the call returns once the stack has been rewound: a pid, 0, or a negated errno. */
  #result: number | undefined;
  #conduit: SharedArrayBuffer | undefined;

  constructor(
    private readonly self: Self,
    private readonly handlers: Handlers,
  ) {}

  #global(name: string): WebAssembly.Global {
    return this.self.global(name) as WebAssembly.Global;
  }

  #mutableGlobals(): WebAssembly.Global[] {
    const names = Object.keys(this.self.exports).filter((name) => name.startsWith(GLOBAL_EXPORT));
    return [...names, STATE_EXPORT].map((name) => this.#global(name));
  }

  /** The import. It is called twice for each fork: to unwind, and when the stack is back. */
  call(): number {
    const [state, result] = [this.#global(STATE_EXPORT), this.#result];
    if (result !== undefined) {
      state.value = 0;
      this.#result = undefined;
      return result < 0 ? failWith(-result) : result;
    }
    // A handler has frames of JavaScript under it, which cannot be saved.
    if (this.handlers.running > 0) failWith(wasi.ERRNO_NOSYS);
    state.value = FORK_ITSELF;
    return 0;
  }

  /** Whether the program is being unwound or rewound, when none of its handlers may run. */
  get isUnderWay(): boolean {
    return Boolean(this.self.global(STATE_EXPORT)?.value);
  }

  /** No handler is running, so the spare stacks hold nothing. */
  #rangesInUse(size: number): ForkImage['ranges'] {
    const from = Math.max(this.self.global(LOWEST_EXPORT)?.value ?? 0, 0);
    const spares: number | undefined = this.self.global(SPARES_EXPORT)?.value;
    if (spares === undefined) return [[from, size]];
    return [
      [from, spares],
      [spares + ALL_SPARES_SIZE, size],
    ];
  }

  #fork(): number {
    const { self, frames } = this;
    const memory = self.space.own(Infinity);
    const globals = this.#mutableGlobals().map((global) => global.value);
    const ranges = this.#rangesInUse(memory.length);
    try {
      const conduit = (this.#conduit ??= newConduit());
      const image = {
        ranges,
        size: memory.length,
        conduit,
        globals,
        frames,
        actions: this.handlers.actions,
        semaphores: self.semaphores,
      };
      send(self, conduit, piecesOf(memory, ranges), () => self.pose(['fork', image]));
      return self.awaitAnswer();
    } catch (error) {
      if (error instanceof RangeError) return -wasi.ERRNO_NOMEM;
      return -errnoOf(error);
    }
  }

  /** Comes before any of the program's code. A child becomes a copy of its parent. */
  prepare(): void {
    const { self } = this;
    if (!self.job.image) return;
    const { ranges, size, conduit, globals, frames } = self.job.image;
    const memory = self.exports.memory as WebAssembly.Memory;
    // Even growing by nothing makes a new buffer, for whose size V8 may collect garbage.
    if (size > memory.buffer.byteLength) memory.grow((size - memory.buffer.byteLength) / WASM_PAGE_SIZE);
    receive(self, conduit, piecesOf(new Uint8Array(memory.buffer), ranges));
    this.#mutableGlobals().forEach((global, i) => (global.value = globals[i]));
    [this.frames, this.#result, self.job.image] = [frames, 0, undefined];
  }

  /** Runs the program from its start, or a child from its fork, until it returns. */
  runProgram(): void {
    const enter = this.self.exports._start as () => void;
    for (enter(); this.isUnderWay; enter()) this.#result = this.#fork();
  }
}
