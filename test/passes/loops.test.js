// A counted loop that runs in stretches does just what it does when each access is tested. A call in its body is what
// keeps a loop from running in stretches.

import fc from 'fast-check';
import { compile, rewrite } from 'sysvipc-wasm/wasi';
import { expect, it } from 'vitest';
import { anyKind, comparer, form, get, number, place, SCALE, SEED } from './comparing.js';
import { accessAt, assemble, hasMultiMemory } from './modules.js';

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
  anyKind,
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
    (func $nothing) ${functionFor('fast', body, '')} ${functionFor('tested', body, '(call $nothing)')})`);

const call = fc.tuple(
  place,
  place,
  place,
  fc.constantFrom(0, 0, -20, 2 ** 31 - 9, -(2 ** 29) - 9),
  fc.constantFrom(0, 8, -8, 1024),
  fc.integer({ min: 1, max: 900 }),
);

it('runs generated counted loops as if each access were tested', async () => {
  const { expectSame, seen } = await comparer();
  const holds = fc.asyncProperty(
    fc.array(statement, { minLength: 1, maxLength: 6 }),
    fc.oneof(fc.constant(63), fc.nat(63)),
    fc.array(call, { minLength: 12, maxLength: 12 }),
    (body, touched, calls) => expectSame(moduleFor(body), touched, calls),
  );
  // Without multi-memory there are no stretches, and a few loops show that.
  await fc.assert(holds, { seed: SEED, numRuns: (hasMultiMemory ? 600 : 30) * SCALE });
  expect(Math.min(seen.faults, seen.ends - seen.faults)).toBeGreaterThan(seen.ends / 5);
});

it('loads one function of thousands of short loops', async () => {
  const loop =
    '(loop (i32.store (local.get 0) (i32.load (local.get 1))) (br_if 0 (local.tee 0 (i32.load (local.get 0)))))';
  const bytes = assemble(`(module (memory 1) (func (export "run") (param i32 i32) ${loop.repeat(11_000)}))`);
  expect(bytes.length).toBeGreaterThan(200_000);
  expect(WebAssembly.Module.exports(await compile(rewrite(bytes))).map(({ name }) => name)).toContain('run');
});
