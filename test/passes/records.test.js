// Accesses through one pointer share a test, and do just what they do with a test each. A call before each keeps them apart.

import fc from 'fast-check';
import { expect, it } from 'vitest';
import { PAGE } from '../support/calls.js';
import { anyKind, comparer, form, get, number, place, SCALE, SEED } from './comparing.js';
import { accessAt, assemble, hasMultiMemory, HIGH } from './modules.js';

const name = fc.constantFrom('p', 'p', 'p', 'q', 'q', 'r');
const small = fc.constantFrom(0, 0, 0, 8, 8, -8, 16, 200, -400, 1000, 4096);
const address = fc.oneof(
  { weight: 4, arbitrary: name.map(get) },
  { weight: 4, arbitrary: form((base, by) => `(i32.add ${get(base)} ${number(by)})`, name, small) },
  form((to, from, by) => `(local.tee $${to} (i32.add ${number(by)} ${get(from)}))`, name, name, small),
  form((a, b) => `(select ${get(a)} ${get(b)} (i32.and ${get('choices')} ${number(16)}))`, name, name),
);
const access = form(
  (kind, offset, at) => `APART (local.set $sum (i64.add (i64.rotl ${get('sum')} (i64.const 9))
    ${accessAt(kind, offset, at, [get('sum'), '(i64.const 5)'])}))`,
  anyKind,
  fc.constantFrom(0, 0, 8, 24, 504, 4096, 32768, 65536),
  address,
);
const sometimes = form((bit) => `(i32.and ${get('choices')} ${number(1 << bit)})`, fc.nat(3));
const { statements } = fc.letrec((tie) => ({
  statements: fc.array(tie('statement'), { minLength: 1, maxLength: 4 }).map((each) => each.join('\n')),
  statement: fc.oneof(
    { maxDepth: 2 },
    { weight: 12, arbitrary: access },
    form((to, from) => `(local.set $${to} ${from})`, name, address),
    form((test, a) => `(if ${test} (then ${a}))`, sometimes, tie('statements')),
    form((test, a, b) => `(if ${test} (then ${a}) (else ${b}))`, sometimes, tie('statements'), tie('statements')),
    form((test, a, b) => `(block ${a} (br_if 0 ${test}) ${b})`, sometimes, tie('statements'), tie('statements')),
    form((test, a, b) => `(block (block (br_table 0 1 ${test}) ${a}) ${b})`, sometimes, access, tie('statements')),
    form((test, a) => `(block (br_if 0 ${test}) (call $nothing) ${a})`, sometimes, tie('statements')),
    form(
      (a) =>
        `(loop (call $nothing) ${a} (br_if 0 (i32.lt_u (local.tee $turns (i32.add ${get('turns')} ${number(1)})) ${number(3)})))`,
      tie('statements'),
    ),
  ),
}));

const functionFor = (title, body) => `(func (export "${title}")
  (param $p i32) (param $q i32) (param $r i32) (param $choices i32) (result i64)
  (local $sum i64) (local $turns i32) (local $vector v128) ${body} ${get('sum')})`;
const moduleFor = (body) =>
  assemble(`(module (memory (export "memory") 1 1 shared) (global (export "effects") i32 (i32.const 0)) (func $nothing)
    ${functionFor('fast', body.replaceAll('APART', ''))} ${functionFor('tested', body.replaceAll('APART', '(call $nothing)'))})`);

it.each([
  ['with memory to spare', {}],
  ['while each new page pushes another out', { residentPages: 2 }],
])('runs generated accesses as if each were tested, %s', async (_, options) => {
  const { expectSame, seen } = await comparer(options);
  const holds = fc.asyncProperty(
    fc.array(statements, { minLength: 1, maxLength: 3 }),
    fc.oneof(fc.constant(63), fc.nat(63)),
    fc.array(fc.tuple(place, place, place, fc.nat(31)), { minLength: 8, maxLength: 8 }),
    // Each call comes twice, since the first only opens the windows.
    (body, touched, calls) =>
      expectSame(
        moduleFor(body.join('\n')),
        touched,
        calls.flatMap((args) => [args, args]),
      ),
  );
  await fc.assert(holds, { seed: SEED, numRuns: (hasMultiMemory ? 300 : 10) * SCALE });
  expect(Math.min(seen.faults, seen.ends - seen.faults)).toBeGreaterThan(seen.ends / 8);
});

it('looks a record up again once an access between its fields has pushed its page out', async () => {
  const { expectSame } = await comparer({ residentPages: 1 });
  const body = ['p', 'q', 'p'].map((pointer) => `APART (i32.store ${get(pointer)} ${number(7)})`).join(' ');
  const toOwn = [HIGH, 0, 0, 0];
  await expectSame(moduleFor(body), 0, [toOwn, toOwn, [HIGH, HIGH + 3 * PAGE, 0, 0]]);
});
