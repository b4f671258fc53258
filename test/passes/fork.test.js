// A module that is unwound at every fork, and rewound in a new instance, computes what the original does.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { withProcessSupport } from '../../host/passes/processes.ts';
import { Writer } from '../../host/binary/bytes.ts';
import { constant, leb } from '../../host/binary/code.ts';
import {
  BLOCK,
  BR_TABLE,
  CALL,
  CALL_REF,
  END,
  I32_ADD,
  LOCAL_GET,
  REF_FUNC,
  RETURN,
  RETURN_CALL_REF,
  VOID,
} from '../../host/binary/opcodes.ts';
import { Outline, Section } from '../../host/binary/outline.ts';
import { forkingModuleText } from './generated.js';
import { AREA, assemble, LOW } from './modules.js';

/** One that has handlers gets spare stacks. */
const pagesFor = (module) =>
  WebAssembly.Module.exports(module).some(({ name }) => name === 'sysvipc:spares') ? 513 : 1;

const instanceOf = (module, fork, frames = [], point = () => {}) => {
  const memory = new WebAssembly.Memory({ initial: pagesFor(module), maximum: pagesFor(module), shared: true });
  const added = {
    'sysvipc:memory': memory,
    'sysvipc:save': (word) => frames.push(word),
    'sysvipc:restore': () => frames.pop(),
    'sysvipc:point': point,
  };
  return new WebAssembly.Instance(module, { env: { fork, signal() {}, ...added } }).exports;
};
const supported = (text) => new WebAssembly.Module(withProcessSupport(new Outline(assemble(text))));
const SIGNAL = '(import "env" "signal" (func))';

/** Calls `run`, and goes on in a copy of the instance at each fork, whose result `answer` gives. */
function runForking(module, answer, ...args) {
  const frames = [];
  let [now, result, forks] = [undefined, undefined, 0];
  function fork(value) {
    const state = now['sysvipc:state'];
    state.value = Number(!state.value);
    if (state.value) result = answer(value);
    return result;
  }
  let outcome = (now = instanceOf(module, fork, frames)).run(...args);
  for (; now['sysvipc:state'].value; outcome = now.run(0), forks++) {
    const parent = now;
    now = instanceOf(module, fork, frames);
    new Uint8Array(now.memory.buffer).set(new Uint8Array(parent.memory.buffer, 0, 65536));
    for (const [name, global] of Object.entries(parent)) if (/global|state/.test(name)) now[name].value = global.value;
  }
  expect(frames).toEqual([]);
  return { outcome, forks, exports: now };
}
const areaOf = ({ memory }) => Buffer.from(new Uint8Array(memory.buffer, LOW, AREA).slice()).toString('hex');

it('resumes generated modules in a copy', () => {
  let unwound = 0;
  const agrees = fc.property(forkingModuleText, fc.boolean(), (plain, handles) => {
    const text = handles ? plain.replace('(memory', `${SIGNAL} (memory`) : plain;
    const calls = [[], []];
    const original = instanceOf(
      new WebAssembly.Module(assemble(text)),
      (value) => value * BigInt(calls[0].push(value)),
    );
    const expected = original.run(LOW);
    const { outcome, forks, exports } = runForking(
      supported(text),
      (value) => value * BigInt(calls[1].push(value)),
      LOW,
    );
    unwound += forks;
    expect([outcome, calls[1], areaOf(exports)]).toEqual([expected, calls[0], areaOf(original)]);
  });
  fc.assert(agrees, { seed: Number(process.env.SEED ?? 1), numRuns: 250 * Number(process.env.SCALE ?? 1) });
  expect(unwound).toBeGreaterThan(250);
});

const HEAD = '(import "env" "fork" (func $fork (result i32))) (memory (export "memory") 1 1 shared)';

it("saves deep stacks outside the program's memory", () => {
  const module = supported(`(module ${HEAD} (func $down (export "run") (param i32) (result i32) (local f64)
    (local.set 1 (f64.convert_i32_s (local.get 0)))
    (if (result i32) (local.get 0)
      (then (i32.add (call $down (i32.sub (local.get 0) (i32.const 1))) (i32.trunc_f64_s (local.get 1))))
      (else (call $fork)))))`);
  const { outcome, exports } = runForking(module, () => 7, 5000);
  expect([outcome, new Uint8Array(exports.memory.buffer).some(Boolean)]).toEqual([7 + 2500 * 5001, false]);
});

it('keeps tail calls, also on the way to a fork', () => {
  const module = supported(`(module ${HEAD} (table funcref (elem $odd))
    (func $even (param i32) (result i32)
      (if (i32.eq (local.get 0) (i32.const 1000)) (then (drop (call $fork))))
      (if (i32.eqz (local.get 0)) (then (return_call $fork)))
      (return_call_indirect (param i32 i64) (result i32) (local.get 0) (i64.const 1) (i32.const 0)))
    (func $odd (param i32 i64) (result i32) (return_call $even (i32.sub (local.get 0) (i32.wrap_i64 (local.get 1)))))
    (func (export "run") (param i32) (result i32) (i32.add (local.get 0) (call $even (local.get 0)))))`);
  expect(runForking(module, () => 7, 1_000_000)).toMatchObject({ outcome: 1_000_007, forks: 2 });
});

it('resumes a switch of thousands of cases', () => {
  const cases = Array.from({ length: 6000 }, (_, i) => i);
  const outline = new Outline(
    assemble(`(module ${HEAD} (func (export "run") (param i32) (result i32) (i32.const 0)))`),
  );
  const body = [
    ...[
      0,
      ...cases.flatMap(() => [BLOCK, VOID]),
      LOCAL_GET,
      0,
      BR_TABLE,
      ...leb(cases.length - 1),
      ...cases.flatMap(leb),
    ],
    ...[...cases.flatMap((i) => [END, ...constant(i), CALL, 0, I32_ADD, RETURN]), END],
  ];
  const bytes = outline.with({ [Section.Code]: new Writer().u32(1).sized(Uint8Array.from(body)) });
  const module = new WebAssembly.Module(withProcessSupport(new Outline(bytes)));
  expect([0, 4321, 5999].map((i) => runForking(module, () => 7, i).outcome)).toEqual([7, 4328, 6006]);
});

const STEP = '(local.tee 0 (i32.add (local.get 0) (i32.const 2)))';

it.each([
  ['a loop', '(loop (br 0))'],
  ['a loop round a loop', '(loop (loop) (br 0))'],
  ['a loop that calls', '(loop (call $leaf) (br 0))'],
  ['a loop that catches', '(loop (try (do (br 1)) (catch_all)))'],
  ['a loop that steps over its limit', `(local i32) (loop (br_if 0 (i32.ne ${STEP} (i32.const 7))))`],
  ['a loop that resets its counter', `(local i32) (loop (local.set 0 (i32.const -4)) (br_if 0 ${STEP}))`],
  ['a loop that skips its counter', `(local i32) (loop (br_if 0 (i32.const 1)) (br_if 0 ${STEP}))`],
  ['tail calls', '(return_call $run)'],
  ['tail calls through a table', '(return_call_indirect (i32.const 0))'],
])('asks for signals in %s', (_, code) => {
  const text = `(module ${SIGNAL} (memory 1 1 shared) (table funcref (elem $run)) (func $leaf) (func $run (export "run") ${code}))`;
  let points = 0;
  const { run } = instanceOf(supported(text), undefined, [], () => ++points === 5 && expect.fail('five points'));
  expect(run).toThrow('five points');
});

it('makes as many turns of a counted loop as the original, and asks for signals at a steady rate', () => {
  const step = fc.constantFrom(1, -1, 3, -4, 24, 4096, -5000);
  const turns = fc.oneof(fc.integer({ min: 1, max: 9 }), fc.integer({ min: 1, max: 200_000 }));
  const tails = fc.constantFrom(
    (stepped) => stepped,
    (stepped, limit) => `(i32.ne ${stepped} ${limit})`,
    (stepped, limit) => `(i32.ne ${limit} ${stepped})`,
  );
  const agrees = fc.property(step, turns, fc.integer(), tails, fc.nat(3), (by, count, given, tail, variant) => {
    const limit = tail.length === 1 ? 0 : given;
    const stepped = `(local.tee 0 (i32.${variant & 1 ? 'add' : 'sub'} (local.get 0) (i32.const ${variant & 1 ? by : -by})))`;
    const module =
      supported(`(module ${SIGNAL} (memory 1 1 shared) (func (export "run") (param i32 i32) (result i32) (local i32)
      (loop (block (br_if 0 (i32.eqz (local.get 2)))) (local.set 2 (i32.add (local.get 2) (i32.const 1)))
        (br_if 0 ${tail(stepped, variant & 2 ? '(local.get 1)' : `(i32.const ${limit})`)}))
      (local.get 2)))`);
    let points = 0;
    expect(instanceOf(module, undefined, [], () => points++).run(limit - by * count, limit)).toBe(count);
    expect(points).toSatisfy((seen) => seen >= Math.floor(count / 20_000) && seen <= 2 + count / 1000);
  });
  fc.assert(agrees, { seed: Number(process.env.SEED ?? 1), numRuns: 300 });
});

it('leaves alone the code that cannot reach fork, and names what it cannot resume', () => {
  const head = '(import "env" "fork" (func $fork (result i32))) (memory 1) (table funcref (elem $fork))';
  const calm = new Outline(assemble(`(module ${head} (func (param i32) (call_indirect (local.get 0))))`));
  expect(new Outline(withProcessSupport(calm)).open(Section.Code).rest()).toEqual(calm.open(Section.Code).rest());
  const catching = new Outline(assemble(`(module ${head} (func (try (do (drop (call $fork))) (catch_all))))`));
  expect(() => withProcessSupport(catching)).toThrow(/can reach fork uses exceptions/);
});

it.each([
  ['short loops in a function that is called often', 2000, '(call $work) '.repeat(16)],
  ['a tree of calls with no loop', 1, '(call $level4)'],
])('asks for signals at least every 300,000 steps of %s', (_, turns, calls) => {
  const levels = [1, 2, 3, 4].map(
    (level) => `(func $level${level} ${`(call $${level > 1 ? `level${level - 1}` : 'work'})`.repeat(16)})`,
  );
  const step = '(global.set $steps (i32.add (global.get $steps) (i32.const 1)))';
  const loop = `(loop ${step} (br_if 0 (i32.lt_u (local.tee 0 (i32.add (local.get 0) (i32.const 1))) (i32.const ${turns}))))`;
  const module =
    supported(`(module ${SIGNAL} (memory 1 1 shared) (global $steps (export "steps") (mut i32) (i32.const 0))
    (func $work (local i32) ${turns > 1 ? loop : step}) ${levels.join(' ')} (func (export "run") (loop ${calls} (br 0))))`);
  const seen = [0];
  const { run, steps } = instanceOf(module, undefined, [], () => seen.push(steps.value) > 20 && expect.fail('enough'));
  expect(run).toThrow('enough');
  expect(Math.max(...seen.slice(1).map((now, i) => now - seen[i]))).toBeLessThan(300_000);
});

it.each([
  ['(table 1 funcref) (func (table.set (i32.const 0) (ref.null func)))', /changes a table/],
  ['(global (mut v128) (v128.const i64x2 0 0))', /global that is no number/],
  ['(func $begin (drop (call $fork))) (start $begin)', /is its start function/],
])('refuses to fork %s', (part, cause) => expect(() => supported(`(module ${HEAD} ${part})`)).toThrow(cause));

it('refuses a handler where it cannot tell the stack pointer, unless that has its name', () => {
  const text = (name) =>
    `(module ${SIGNAL} (memory 1) (global (mut i32) (i32.const 64)) (global ${name} (mut i32) (i32.const 1024)))`;
  expect(() => supported(text(''))).toThrow(/several of its globals/);
  expect(
    new Outline(withProcessSupport(new Outline(assemble(text('$__stack_pointer'))))).exports.get('sysvipc:pointer'),
  ).toMatchObject({ index: 1 });
});

it.runIf(process.versions.node.split('.')[0] >= 22).each([CALL_REF, RETURN_CALL_REF])(
  'refuses a fork that is reached by a reference, with opcode %i',
  (opcode) => {
    const outline = new Outline(
      assemble(`(module ${HEAD} (elem declare func $fork) (func (result i32) (i32.const 0)))`),
    );
    const code = new Writer().u32(1).sized(Uint8Array.of(0, REF_FUNC, 0, opcode, 0, END));
    expect(() => withProcessSupport(new Outline(outline.with({ [Section.Code]: code })))).toThrow(/can reach fork/);
  },
);
