// Where the engine has multi-memory a program holds the kernel's memory, and must still see only its own attachments.

import fc from 'fast-check';
import { IPC_RMID, PROT_NONE, PROT_READ, SHM_RDONLY } from 'sysvipc-wasm';
import { compile, instantiate, rewrite } from 'sysvipc-wasm/wasi';
import { describe, expect, it } from 'vitest';
import { CREATE, PAGE, withCode } from '../support/calls.js';
import { hire } from '../workers/hire.js';
import {
  accessAt,
  ACCESSES,
  AREA,
  assemble,
  enlarged,
  hasMultiMemory,
  HIGH,
  processWithArea,
  rewritten,
} from './modules.js';

const SHMAT = '(import "sysvipc" "shmat" (func (param i32 i32 i32) (result i32)))';
const PEEK = assemble(`(module ${SHMAT} (memory 1)
  (func (export "peek") (param i32) (result i32) (i32.load (local.get 0)))
  (func (export "poke") (param i32 i32) (i32.store (local.get 0) (local.get 1)))
  (func (export "spin") (param i32) (loop (drop (i32.atomic.rmw.add (local.get 0) (i32.const 1))) (br 0))))`);
const custom = (name, content) => {
  const size = name.length + 1 + content.length;
  return [0, (size & 127) | 128, size >> 7, name.length, ...Buffer.from(name), ...content];
};

it('takes the direct path by itself where there is one', async () => {
  const kinds = WebAssembly.Module.imports(await compile(PEEK)).map(({ kind }) => kind);
  expect(kinds.includes('memory')).toBe(hasMultiMemory);
});

describe("the kernel's memory", () => {
  it('goes to no module that names it, however that module arrives', async () => {
    const { p } = await processWithArea();
    const thief = assemble(`(module (import "sysvipc:accessors" "kernel" (memory 1 65536 shared))
      (func (export "steal") (param i32) (result i32) (i32.load (local.get 0))))`);
    for (const form of [thief, new WebAssembly.Module(thief), await compile(thief)])
      await expect(instantiate(p, form)).rejects.toThrow(/asks for the kernel's memory/);

    // With an innocent original inside it, either that one runs in its place or nothing does.
    const disguised = Uint8Array.of(...thief, ...custom('sysvipc:original', PEEK));
    for (const form of [disguised, new WebAssembly.Module(disguised)]) {
      const outcome = await instantiate(p, form).then(
        ({ exports }) => Object.keys(exports).filter((name) => /steal|peek/.test(name)),
        (error) => [error.code],
      );
      expect([['peek'], ['ERR_WASM_UNSUPPORTED']]).toContainEqual(outcome);
    }
  });

  it('is not among the exports', async () => {
    const { kernel, p } = await processWithArea();
    const memories = Object.values(await rewritten(p, PEEK)).filter((item) => item instanceof WebAssembly.Memory);
    expect(memories.map(({ buffer }) => buffer.byteLength)).toEqual([65536]);
    expect(kernel.memory.buffer.byteLength).toBeGreaterThan(65536);
  });

  it('is reached by generated accesses only inside attachments', async () => {
    const { kernel, p } = await processWithArea();
    const other = kernel.spawn();
    const secret = other.shmat(other.shmget(0, 4 * PAGE, CREATE));
    other.write(secret, new Uint8Array(4 * PAGE).fill(0xa5));
    const kinds = ACCESSES.filter(({ text }) => !/atomic/.test(text));
    const edges = [0, HIGH - PAGE, HIGH, HIGH + PAGE, HIGH + 2 * PAGE, HIGH + AREA, 2 ** 31, 2 ** 32];
    const near = fc.tuple(fc.constantFrom(...edges), fc.integer({ min: -20, max: 20 })).map(([a, b]) => (a + b) >>> 0);
    const offset = fc.oneof(fc.constant(0), fc.nat(40), near);
    const outcomes = { inside: 0, outside: 0 };
    const holds = fc.asyncProperty(
      fc.constantFrom(...kinds),
      offset,
      fc.array(near, { minLength: 30 }),
      fc.boolean(),
      async (kind, by, targets, large) => {
        // Only the last turn goes to the target, so that it meets each version of the loop.
        const access = accessAt(kind, by, '(select (local.get 1) (local.get 0) (local.get 2))', ['(i64.const 0)']);
        const bytes =
          assemble(`(module (memory 0) (func (export "go") (param i32 i32 i32) (local $vector v128) (drop ${access})
  (loop (drop ${access}) (br_if 0 (i32.ge_s (local.tee 2 (i32.sub (local.get 2) (i32.const 1))) (i32.const 0))))))`);
        const { go } = await rewritten(p, large ? enlarged(bytes) : bytes);
        const bits = kind.text.match(/(?:load|store)(\d+)(?:x(\d))?/) ?? kind.text.match(/^.(\d+)/);
        const size = (bits[1] * (bits[2] ?? 1)) / 8;
        for (const [i, target] of targets.entries()) {
          const turns = by <= HIGH ? i % 8 : 0;
          const earlier = HIGH + (i % 3) * PAGE - by;
          const address = (target - by) >>> 0;
          const inside = address + by >= HIGH && address + by + size <= HIGH + AREA;
          outcomes[inside ? 'inside' : 'outside']++;
          if (inside) go(address, earlier, turns);
          else expect(() => go(address, earlier, turns)).toThrow(WebAssembly.RuntimeError);
        }
      },
    );
    await fc.assert(holds, { seed: 1, numRuns: 120 });
    expect(Math.min(outcomes.inside, outcomes.outside)).toBeGreaterThan(500);
    expect(other.read(secret, 4 * PAGE).every((byte) => byte === 0xa5)).toBe(true);
    expect(kernel.check()).toEqual([]);
  });
});

describe('an access that has just worked', () => {
  it.each([
    ['detach', (p) => p.shmdt(HIGH)],
    ['unmap', (p) => p.munmap(HIGH, PAGE)],
    ['protect', (p) => p.mprotect(HIGH, PAGE, PROT_NONE)],
    ['exec', (p) => p.exec()],
  ])('faults after %s', async (_, change) => {
    const { p } = await processWithArea();
    const { peek, poke } = await rewritten(p, PEEK);
    for (const value of [1, 2, 3]) expect((poke(HIGH, value), peek(HIGH))).toBe(value);
    change(p);
    expect(() => peek(HIGH)).toThrow(withCode('SIGSEGV'));
    expect(() => poke(HIGH, 4)).toThrow(withCode('SIGSEGV'));
  });

  it('reads but does not write once the page is read-only, and follows a new attachment', async () => {
    const { p } = await processWithArea();
    const { peek, poke } = await rewritten(p, PEEK);
    for (const value of [1, 2, 3]) poke(HIGH, value);
    p.mprotect(HIGH, PAGE, PROT_READ);
    expect(peek(HIGH)).toBe(3);
    expect(() => poke(HIGH, 4)).toThrow(withCode('SIGSEGV'));
    p.shmdt(HIGH);
    p.shmctl(1, IPC_RMID);
    p.shmat(p.shmget(0, PAGE, CREATE), HIGH, SHM_RDONLY);
    expect(peek(HIGH)).toBe(0);
  });

  it.each(['detach', 'protect', 'exit'])('stops a running loop when another thread does: %s', async (change) => {
    const { kernel, p } = await processWithArea();
    const { spin } = await rewritten(p, PEEK);
    const { result, arrived } = hire(kernel, 'disturb', { pid: p.pid, address: HIGH, change });
    await arrived();
    expect(() => spin(HIGH)).toThrow(change === 'exit' ? /exited/ : withCode('SIGSEGV'));
    expect(await result).toBeGreaterThan(1000);
  });
});

describe('a loop that has settled on a segment', () => {
  const LOOPS = assemble(`(module ${SHMAT} (import "host" "turn" (func $turn)) (memory 1)
    (func (export "shift") (param $from i32) (param $end i32) (param $to i32) (local $sum i32)
      (loop (local.set $sum (i32.add (local.get $sum) (i32.load (local.get $from))))
        (local.set $from (i32.add (local.get $from) (i32.const 1024)))
        (if (i32.eq (local.get $from) (local.get $end)) (then (i32.store (local.get $to) (local.get $sum))) (else (br 1)))))
    (func (export "calling") (param i32) (loop (drop (i32.load (local.get 0))) (call $turn) (br 0))))`);

  it('does not write to a read-only page beside a writable one', async () => {
    const { p } = await processWithArea();
    const { shift } = await rewritten(p, LOOPS, { host: { turn() {} } });
    p.write(HIGH, new Uint8Array(2 * PAGE).fill(1));
    p.mprotect(HIGH, PAGE, PROT_READ);
    shift(HIGH, HIGH + 2 * PAGE, HIGH + PAGE + 4);
    expect(() => shift(HIGH, HIGH + 2 * PAGE, HIGH + 4)).toThrow(withCode('SIGSEGV'));
    expect([...p.read(HIGH + 4, 1), ...p.read(HIGH + PAGE + 4, 1)]).toEqual([1, 8]);
  });

  it('touches just the pages that it reads, also after a reclaim', async () => {
    const { kernel, p } = await processWithArea();
    const { shift } = await rewritten(p, LOOPS, { host: { turn() {} } });
    const id = p.shmget(0, 8 * PAGE, CREATE);
    const at = p.shmat(id);
    shift(at, at + 6 * PAGE, 0);
    kernel.reclaim(Infinity);
    shift(at + PAGE, at + 4 * PAGE, 0);
    expect(
      p
        .pageStates(id)
        .map((state) => state[0])
        .join(''),
    ).toBe('srrrssuu');
  });

  it('faults in the turn after a call that detaches', async () => {
    const { p } = await processWithArea();
    let turns = 0;
    const { calling } = await rewritten(p, LOOPS, { host: { turn: () => ++turns === 9 && p.shmdt(HIGH) } });
    expect(() => calling(HIGH)).toThrow(withCode('SIGSEGV'));
    expect(turns).toBe(9);
  });
});

it('runs a module that was posted, or rewritten ahead of time', async () => {
  const { p } = await processWithArea();
  p.write(HIGH, Uint8Array.of(42));
  for (const form of [structuredClone(await compile(PEEK)), new WebAssembly.Module(rewrite(PEEK))])
    expect((await instantiate(p, form)).exports.peek(HIGH)).toBe(42);
});

it.each(['"constructor" "keys"', '"sysvipc" "toString"'])("links nothing of Object's own: %s", async (name) => {
  const { p } = await processWithArea();
  const bytes = assemble(`(module ${SHMAT} (import ${name} (func)))`);
  await expect(instantiate(p, bytes, Object.create(null))).rejects.toThrow(/Import #/);
});
