// Runs a module's functions `fast` and `tested` among segments with awkward edges, and expects the same of both: the same
// stores, the same pages touched, and the same fault.

import fc from 'fast-check';
import { PROT_READ, SHM_RDONLY } from 'sysvipc-wasm';
import { expect } from 'vitest';
import { CREATE, PAGE, start } from '../support/calls.js';
import { ACCESSES, HIGH, rewritten } from './modules.js';

export const SEED = Number(process.env.SEED ?? 1);
export const SCALE = Number(process.env.SCALE ?? 1);
const KINDS = ACCESSES.filter(({ text }) => !/wait|notify/.test(text));
const PLAIN = KINDS.filter(({ text }) => !text.includes('atomic'));
const LAST = 0xffffe000 - PAGE;
export const form = (text, ...parts) => fc.tuple(...parts).map((values) => text(...values));
export const get = (name) => `(local.get $${name})`;
export const number = (value) => `(i32.const ${value})`;

export const anyKind = fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PLAIN) }, fc.constantFrom(...KINDS));

const near = (...places) =>
  form((at, by) => (at + 8 * by) | 0, fc.constantFrom(...places), fc.integer({ min: -40, max: 600 }));
export const place = fc.oneof(
  { weight: 4, arbitrary: near(HIGH + PAGE, HIGH + 3 * PAGE, HIGH + 5 * PAGE) },
  { weight: 2, arbitrary: near(20000) },
  near(0, 60000, HIGH, HIGH + 11 * PAGE, 2 ** 31, LAST),
);

/** Two segments side by side with a read-only page in the second, a read-only one after them, and one at each end of the range. */
function furnish(p, touched) {
  const segments = [
    [HIGH, 6],
    [HIGH + 6 * PAGE, 5],
    [HIGH + 11 * PAGE, 1, SHM_RDONLY],
    [2 ** 31, 1],
    [LAST, 1],
  ].map(([at, pages, flags]) => {
    const id = p.shmget(0, pages * PAGE, CREATE);
    const whole = p.shmat(id);
    const content = Uint8Array.from({ length: PAGE }, (_, i) => i * 167 + (i >> 8));
    for (let page = 0; page < pages; page++) if ((touched >> page) & 1) p.write(whole + page * PAGE, content);
    p.shmat(id, at, flags);
    return { id, whole, pages };
  });
  p.mprotect(HIGH + 9 * PAGE, PAGE, PROT_READ);
  return segments;
}

export async function comparer(options) {
  const { kernel } = await start(options);
  const seen = { faults: 0, ends: 0 };
  async function outcome(bytes, name, touched, calls) {
    const p = kernel.spawn({ abi: 'wasm32' });
    const segments = furnish(p, touched);
    const exports = await rewritten(p, bytes);
    const results = calls.map((args) => {
      try {
        return (seen.ends += 1) && [exports[name](...args), exports.effects.value];
      } catch (error) {
        if (!(error instanceof WebAssembly.RuntimeError)) throw error;
        seen.faults++;
        // Beside own memory, either the engine or the library may be the one that reports it.
        return [
          error.address >= 2 ** 31 && error.address < 0xffffe000 ? error.message : 'fault',
          exports.effects.value,
        ];
      }
    });
    const states = segments.map(({ id }) => p.pageStates(id).join());
    const memory = Buffer.concat([
      new Uint8Array(exports.memory.buffer),
      ...segments.map(({ whole, pages }) => p.read(whole, pages * PAGE)),
    ]);
    for (const { id } of segments) p.shmctl(id, 0);
    p.exit();
    return { results, states, memory: memory.toString('latin1') };
  }
  async function expectSame(bytes, touched, calls) {
    const [actual, expected] = [
      await outcome(bytes, 'fast', touched, calls),
      await outcome(bytes, 'tested', touched, calls),
    ];
    expect([actual.results, actual.states, actual.memory === expected.memory]).toEqual([
      expected.results,
      expected.states,
      true,
    ]);
  }
  return { expectSame, seen };
}
