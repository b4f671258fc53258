// The rewriter changes nothing but where high addresses go, and refuses what it cannot handle.

import fc from 'fast-check';
import { compile, instantiate, ModuleError, rewrite } from 'sysvipc-wasm/wasi';
import { describe, expect, it } from 'vitest';
import { readInputs } from '../../bench/subjects/programs/inputs.ts';
import { loadSqlite, workload } from '../../bench/subjects/programs/sqlite.ts';
import { withCode } from '../support/calls.js';
import { moduleText } from './generated.js';
import { assemble, HIGH, observe, processWithArea, rewritten, everyWay } from './modules.js';

const { validate } = WebAssembly;
const SEED = Number(process.env.SEED ?? 1);
const SCALE = Number(process.env.SCALE ?? 1);
const SHMAT = '(import "sysvipc" "shmat" (func $shmat (param i32 i32 i32) (result i32)))';

/** A module with one function, whose body is given as bytes. */
function withBody(...code) {
  const body = [0, ...code, 0x0b];
  const head = [0, 0x61, 0x73, 0x6d, 1, 0, 0, 0, 1, 4, 1, 0x60, 0, 0, 3, 2, 1, 0, 5, 3, 1, 0, 1];
  return Uint8Array.of(...head, 10, body.length + 2, 1, body.length, ...body);
}

describe('a rewritten module', () => {
  it('computes what a generated original does, on its own memory and on attachments', async () => {
    const { p } = await processWithArea();
    const imports = { host: { imported: (value) => value * 3n } };
    let changed = 0;
    const agrees = fc.asyncProperty(moduleText, async (text) => {
      const ways = await everyWay(p, assemble(text), imports);
      const [expected, ...others] = ways.map((way) => observe(way, ({ run }, base) => run(base)));
      expect(others).toEqual([expected, expected, expected]);
      expect(expected).not.toContain('trap');
      if (expected.includes(':')) changed++;
    });
    await fc.assert(agrees, { seed: SEED, numRuns: 150 * SCALE });
    expect(changed).toBeGreaterThan(75);
  });

  it('runs SQLite to the same results and the same database file', async () => {
    const { p } = await processWithArea();
    const { sqlite, glue } = await readInputs();
    const [expected, actual] = [
      workload(await loadSqlite(p, glue, sqlite)),
      workload(await loadSqlite(p, glue, rewrite(sqlite))),
    ];
    expect(actual.rows).toEqual(expected.rows);
    expect(Buffer.compare(actual.file, expected.file)).toBe(0);
    expect(expected.file.length).toBeGreaterThan(500_000);
  });

  it('keeps function names and custom sections, but not debug information', async () => {
    const plain = assemble(`(module (memory 1)
      (func $inner (local $spare i32) (drop (i32.load (i32.const -4)))) (func $outer (export "f") (call $inner)))`);
    const custom = (name) => [0, name.length + 2, name.length, ...Buffer.from(name), 42];
    const bytes = Uint8Array.of(...plain, ...custom('mine'), ...custom('.debug_line'));
    const { f } = await rewritten((await processWithArea()).p, bytes);
    expect(f).toThrow(expect.objectContaining({ stack: expect.stringMatching(/0xfffffffc.*at inner .*at outer /s) }));
    const module = new WebAssembly.Module(rewrite(bytes));
    expect(new Uint8Array(WebAssembly.Module.customSections(module, 'mine')[0])).toEqual(Uint8Array.of(42));
    expect(WebAssembly.Module.customSections(module, '.debug_line')).toEqual([]);
  });

  it('cannot catch its own segmentation fault', async () => {
    const guarded = (code) => `(func (export "${code}") (try (do ${code}) (catch_all)))`;
    const faults = ['(drop (i32.load (i32.const -4)))', '(memory.copy (i32.const 0) (i32.const -4) (i32.const 1))'];
    const exports = await rewritten(
      (await processWithArea()).p,
      assemble(`(module (memory 1) ${faults.map(guarded).join('')})`),
    );
    for (const code of faults) expect(exports[code]).toThrow(withCode('SIGSEGV'));
  });

  it('can use a segment from its start function, with an imported memory', async () => {
    const { p } = await processWithArea();
    const memory = new WebAssembly.Memory({ initial: 1 });
    const bytes = assemble(`(module ${SHMAT} (import "env" "memory" (memory 1)) (data (i32.const 8) "hi") (start $begin)
      (func $begin (memory.copy (call $shmat (i32.const 1) (i32.const 0) (i32.const 0)) (i32.const 8) (i32.const 2))))`);
    await instantiate(p, bytes, { env: { memory } });
    expect(Buffer.from(p.read(HIGH, 2)).toString()).toBe('hi');
  });
});

describe('loading', () => {
  it('rewrites only a module that imports the calls, and runs none that skipped it', async () => {
    const { kernel, p } = await processWithArea();
    expect(WebAssembly.Module.imports(await compile(withBody()))).toEqual([]);
    const user = assemble(`(module ${SHMAT})`);
    await instantiate(p, structuredClone(await compile(user)));
    await instantiate(p, rewrite(user).buffer);
    await expect(instantiate(p, new WebAssembly.Module(user))).rejects.toThrow(/not rewritten/);
    await expect(instantiate(kernel.spawn(), user)).rejects.toThrow(/abi must be "wasm32", not "x86_64"/);
    await expect(instantiate(p, 'a.wasm')).rejects.toThrow(/must be an ArrayBuffer/);
    await expect(instantiate(p, user, {}, { trace: true })).rejects.toThrow(/trace must be a function/);
  });

  it.each([
    ['memory64', assemble('(module (memory i64 1))')],
    ['several memories', assemble('(module (import "a" "b" (memory 1)) (memory 1))')],
    ['starts at 2 GiB', assemble('(module (memory 32768))')],
    ['unknown opcode 0xe0 at byte 28', withBody(0xe0)],
    ['unknown opcode 0xfd 0x1000', withBody(0xfd, 0x80, 0x20)],
    ['garbage-collected', withBody(0xfb, 0x1c)],
    ['a component', Uint8Array.of(0, 0x61, 0x73, 0x6d, 13, 0, 1, 0)],
    ['reserved', assemble('(module (memory (export "sysvipc:memory") 1))')],
    ['already been rewritten', rewrite(withBody())],
  ])('refuses by name: %s', (name, bytes) => {
    expect(() => rewrite(bytes)).toThrow(name);
    expect(() => rewrite(bytes)).toThrow(withCode('ERR_WASM_UNSUPPORTED'));
  });

  it.each([
    ['size', '(local i32)', '(i32.store (local.get 0) (i32.load (local.get 0)))'.repeat(170_000)],
    ['local count', `(local ${'i32 '.repeat(50_000)})`, '(drop (i32.load (local.get 0)))'],
  ])("names the engine's limit that a valid function would outgrow: %s", async (limit, locals, code) => {
    const bytes = assemble(`(module ${SHMAT} (memory 1) (func ${locals} ${code}))`);
    const refusal = { code: 'ERR_WASM_UNSUPPORTED', message: expect.stringMatching(`limit of this engine.*${limit}`) };
    expect(validate(bytes)).toBe(true);
    expect(() => rewrite(bytes)).toThrow(expect.objectContaining(refusal));
    await expect(compile(bytes)).rejects.toMatchObject(refusal);
  });

  it.each([
    ['not a WebAssembly file', Buffer.from('#!/bin/sh\n')],
    ['not a WebAssembly file', new Uint8Array(0)],
    ['unexpected end', withBody().subarray(0, -1)],
    // Rewriting would add the local that this names.
    ['invalid local index', withBody(0x41, 0, 0x28, 2, 0, 0x21, 0)],
  ])('refuses as malformed: %s', async (cause, bytes) => {
    expect(() => rewrite(bytes)).toThrow(cause);
    await expect(compile(bytes)).rejects.toThrow(withCode('ERR_WASM_MALFORMED'));
  });
});

describe('the decoder', () => {
  it('finds the end of every instruction that the engine knows', () => {
    const long = (prefix) => Array.from({ length: 0x120 }, (_, n) => [prefix, ...(n < 128 ? [n] : [n | 128, n >> 7])]);
    const opcodes = [...Array.from({ length: 0xfb }, (_, n) => [n]), ...[0xfc, 0xfd, 0xfe].flatMap(long)];
    // The right immediates are the shortest after which the engine sees a call, which must then be renumbered.
    const immediates = [...Array.from({ length: 17 }, (_, n) => Array(n).fill(0)), [1, 0], [2, 0], [3, 0], [0x70]];
    const renumbered = Buffer.of(
      0x10,
      WebAssembly.Module.imports(new WebAssembly.Module(rewrite(withBody()))).length,
      0,
      0x0b,
    );
    let known = 0;
    for (const opcode of opcodes) {
      const thenCall = (rest, callee) => withBody(0, ...opcode, ...rest, 0x10, callee, 0);
      const fitting = immediates.find((rest) => validate(thenCall(rest, 0)) && !validate(thenCall(rest, 1)));
      if (!fitting) continue;
      known++;
      const result = rewrite(thenCall(fitting, 0));
      expect([opcode, validate(result), Buffer.from(result).includes(renumbered)]).toEqual([opcode, true, true]);
    }
    expect(known).toBeGreaterThan(470);
  });

  it('turns a damaged module into a refusal, or into a valid module if the engine accepts it', () => {
    const seeds = fc.sample(moduleText, { seed: SEED, numRuns: 12 }).map((text) => assemble(text));
    seeds.push(
      assemble(
        `(module ${SHMAT} (memory 1) (data "a") (func (memory.init 0 (i32.const 0) (i32.const 0) (i32.const 0))))`,
      ),
    );
    const edits = fc.array(fc.tuple(fc.noBias(fc.nat()), fc.nat(255), fc.nat(9)), { minLength: 1, maxLength: 3 });
    const outcomes = { accepted: 0, refused: 0 };
    const holds = fc.property(fc.constantFrom(...seeds), edits, (seed, changes) => {
      const list = [...seed];
      for (const [at, byte, kind] of changes)
        list.splice(at % list.length, kind === 0 ? 0 : 1, ...(kind === 1 ? [] : [byte]));
      const bytes = Uint8Array.from(list);
      try {
        const result = rewrite(bytes);
        outcomes.accepted++;
        return validate(bytes) && validate(result);
      } catch (error) {
        outcomes.refused++;
        return error instanceof ModuleError && !validate(bytes);
      }
    });
    fc.assert(holds, { seed: SEED, numRuns: 10_000 * SCALE });
    expect(Math.min(outcomes.accepted, outcomes.refused)).toBeGreaterThan(500);
  });
});
