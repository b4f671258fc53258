// Stops a thread before each write that it makes to the shared memory. The debug build is given a countdown, in
// a word that the kernel never uses, and traps when it runs out: from outside, that is a death at that instruction.

import { readFileSync } from 'node:fs';
import * as c from 'sysvipc-wasm';
import loadWabt from 'wabt';
import { root } from '../support/tools.js';

const COUNTDOWN = 4088;
const STEP = `(func $step
  (if (i32.eq (i32.load (i32.const ${COUNTDOWN})) (i32.const 1)) (then unreachable))
  (i32.store (i32.const ${COUNTDOWN}) (i32.sub (i32.load (i32.const ${COUNTDOWN})) (i32.const 1))))`;

const wabt = await loadWabt();
const features = { threads: true, simd: true };
const text = wabt
  .readWasm(readFileSync(`${root}build/kernel.debug.wasm`), features)
  .toText({})
  .replace(/^\s*(\w+\.(atomic\.)?(store|rmw)|memory\.(fill|copy|grow|atomic\.notify))/gm, '\ncall $step $&')
  .replace(/\)\s*$/, () => `${STEP})`);
const mortal = new WebAssembly.Module(wabt.parseWat('mortal.wat', text, features).toBinary({}).buffer);

let used;

/**
 * A kernel in the memory of the last one that this made, which must be out of use. A test makes thousands, and new pages
 * would be half of their cost.
 */
export async function nextKernel(options) {
  const { Memory } = WebAssembly;
  WebAssembly.Memory = function (limits) {
    WebAssembly.Memory = Memory;
    new Uint8Array((used ??= new Memory(limits)).buffer).fill(0);
    return used;
  };
  return c.createKernel({ maxBytes: 2 << 20, ...options });
}

export const joinAsMortal = (ticket, options) => c.joinKernel({ ...ticket, module: mortal }, options);

/** Returns a function that stops `action` before its `write`-th write, and returns whether it did. */
export function executioner(kernel) {
  const words = new Int32Array(kernel.memory.buffer);
  return (write, action) => {
    words[COUNTDOWN / 4] = write;
    try {
      action();
      return false;
    } catch (error) {
      if (!(error instanceof WebAssembly.RuntimeError) || words[COUNTDOWN / 4] !== 1) throw error;
      return true;
    } finally {
      words[COUNTDOWN / 4] = 0;
    }
  };
}

export function countWrites(kernel, action) {
  const words = new Int32Array(kernel.memory.buffer);
  words[COUNTDOWN / 4] = 0;
  action();
  return -words[COUNTDOWN / 4];
}
