// A counted loop that runs in stretches does just what it does when each access is tested: the same stores, the same
// pages touched, and the same fault. A call in its body is what keeps a loop from running in stretches.

import fc from 'fast-check';
import { PROT_READ, SHM_RDONLY } from 'sysvipc-wasm';
import { compile, rewrite } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { CREATE, PAGE, start } from '../support/calls.js';
import { accessAt, ACCESSES, assemble, HIGH, rewritten } from './modules.js';

const SEED = Number(process.env.SEED ?? 1);
const SCALE = Number(process.env.SCALE ?? 1);
const KINDS = ACCESSES.filter(({ text }) => !/wait|notify/.test(text));
const PLAIN = KINDS.filter(({ text }) => !text.includes('atomic'));
const LAST = 0xffffe000 - PAGE;
const form = (text, ...parts) => fc.tuple(...parts).map((values) => text(...values));
const get = (name) => `(local.get $${name})`;
const number = (value) => `(i32.const ${value})`;

const pointer = fc.constantFrom('p', 'q', 'r').map(get);
const stride = fc.oneof(
  fc.constantFrom(0, 1, -1, 4, -4, 8, 8, 16, -24, 520, -4096, 4096, 70000, -(2 ** 31)).map(number),
  fc.constant(get('step')),
);
const index = fc.oneof(
  fc.constantFrom(0, 0, 8, -8, 64, 5000).map(number),
  form((shift) => `(i32.shl ${get('i')} ${number(shift)})`, fc.nat(3)),
  form((factor) => `(i32.mul (i32.or ${get('i')} ${number(1)}) ${number(factor)})`, fc.constantFrom(8, -8)),
  fc.constant(`(i32.sub ${number(64)} ${get('i')})`),
  form((mask) => `(i32.and (i32.wrap_i64 ${get('sum')}) ${number(mask)})`, fc.constantFrom(0xf8, 0xff8, 0x3ff8)),
  fc.constant(get('loaded')),
);
const address = form((base, more) => `(i32.add ${base} ${more})`, pointer, index);
const access = form(
  (kind, offset, at) => `(local.set $sum (i64.add (i64.rotl ${get('sum')} (i64.const 9))
    ${accessAt(kind, offset, at, [get('sum'), `(i64.extend_i32_u ${get('i')})`])}))`,
  fc.oneof({ weight: 9, arbitrary: fc.constantFrom(...PLAIN) }, fc.constantFrom(...KINDS)),
  fc.constantFrom(0, 0, 8, 24, 4096),
  address,
);
const sometimes = form(
  (mask) => `(i32.eqz (i32.and (i32.add ${get('i')} (i32.wrap_i64 ${get('sum')})) ${number(mask)}))`,
  fc.constantFrom(1, 7, 255),
);
const simple = fc.oneof(
  { weight: 5, arbitrary: access },
  {
    weight: 2,
    arbitrary: form(
      (name, by) => `(local.set $${name} (i32.add ${get(name)} ${by}))`,
      fc.constantFrom('p', 'q'),
      stride,
    ),
  },
  form((at) => `(local.set $loaded (i32.and (i32.load ${at}) ${number(0x3ff8)}))`, address),
  fc.constant(`(global.set $effects (i32.add (global.get $effects) ${number(1)}))`),
);
const statement = fc.oneof(
  { weight: 8, arbitrary: simple },
  form((test, a) => `(if ${test} (then ${a}))`, sometimes, simple),
  form((test, a, b) => `(if ${test} (then ${a}) (else ${b}))`, sometimes, simple, simple),
  form((test, a, b) => `(block ${a} (br_if 0 ${test}) ${b})`, sometimes, simple, simple),
  form((test) => `(br_if $out (i32.and ${test} (i32.gt_u ${get('left')} ${number(500)})))`, sometimes),
  form((test) => `(block (br_table 0 $turn (i32.and ${test} (i32.ne ${get('left')} ${number(0)}))))`, sometimes),
);

const functionFor = (name, body, call) => `(func (export "${name}")
  (param $p i32) (param $q i32) (param $r i32) (param $i i32) (param $step i32) (param $left i32) (result i64)
  (local $sum i64) (local $loaded i32) (local $vector v128)
  (block $out (loop $turn ${call} (local.set $left (i32.sub ${get('left')} ${number(1)}))
    (local.set $i (i32.add ${get('i')} ${number(1)})) ${body.join('\n')} (br_if $turn ${get('left')})))
  (i64.add ${get('sum')} (i64.extend_i32_u (i32.xor ${get('p')} ${get('loaded')}))))`;

const moduleFor = (body) =>
  assemble(`(module (memory (export "memory") 1 1 shared) (global $effects (export "effects") (mut i32) (i32.const 0))
    (func $nothing) ${functionFor('stretched', body, '')} ${functionFor('tested', body, '(call $nothing)')})`);

const near = (...places) =>
  form((at, by) => (at + 8 * by) | 0, fc.constantFrom(...places), fc.integer({ min: -40, max: 600 }));
const place = fc.oneof(
  { weight: 4, arbitrary: near(HIGH + PAGE, HIGH + 3 * PAGE, HIGH + 5 * PAGE) },
  { weight: 2, arbitrary: near(20000) },
  near(0, 60000, HIGH, HIGH + 11 * PAGE, 2 ** 31, LAST),
);
const call = fc.tuple(
  place,
  place,
  place,
  fc.constantFrom(0, 0, -20, 2 ** 31 - 9, -(2 ** 29) - 9),
  fc.constantFrom(0, 8, -8, 1024),
  fc.integer({ min: 1, max: 900 }),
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

it('runs generated counted loops as if each access were tested', async () => {
  const { kernel } = await start();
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
  const holds = fc.asyncProperty(
    fc.array(statement, { minLength: 1, maxLength: 6 }),
    fc.oneof(fc.constant(63), fc.nat(63)),
    fc.array(call, { minLength: 12, maxLength: 12 }),
    async (body, touched, calls) => {
      const bytes = moduleFor(body);
      const [actual, expected] = [
        await outcome(bytes, 'stretched', touched, calls),
        await outcome(bytes, 'tested', touched, calls),
      ];
      expect([actual.results, actual.states, actual.memory === expected.memory]).toEqual([
        expected.results,
        expected.states,
        true,
      ]);
    },
  );
  // Without multi-memory there are no stretches, and a few loops show that.
  const isDirect = WebAssembly.validate(assemble('(module (memory 0) (memory 0))'));
  await fc.assert(holds, { seed: SEED, numRuns: (isDirect ? 600 : 30) * SCALE });
  expect(Math.min(seen.faults, seen.ends - seen.faults)).toBeGreaterThan(seen.ends / 5);
});

it('loads one function of thousands of short loops', async () => {
  const loop =
    '(loop (i32.store (local.get 0) (i32.load (local.get 1))) (br_if 0 (local.tee 0 (i32.load (local.get 0)))))';
  const bytes = assemble(`(module (memory 1) (func (export "run") (param i32 i32) ${loop.repeat(11_000)}))`);
  expect(bytes.length).toBeGreaterThan(200_000);
  expect(WebAssembly.Module.exports(await compile(rewrite(bytes))).map(({ name }) => name)).toContain('run');
});
