// Random modules. Every expression is an i64, and all accesses fall near `base`, the parameter of `run`.

import fc from 'fast-check';
import { accessAt, ACCESSES, AREA } from './modules.js';

/** Node 20's baseline compiler loses values that are live across a wait, in the original too. */
const KINDS = ACCESSES.filter(({ text }) => !text.includes('wait'));
const FUNCTIONS = 3;
const callee = fc.nat(FUNCTIONS - 1);
const local = fc.constantFrom('$a', '$b');
const place = (bits, mask) => `(i32.add (global.get $base) (i32.and (i32.wrap_i64 ${bits}) (i32.const ${mask})))`;
const odd = (bits) => `(i32.and (i32.wrap_i64 ${bits}) (i32.const 1))`;
/** Whether any fuel is left. It is no call, since a loop that calls has fewer versions. */
const SPEND = `(block (result i32) (global.set $fuel (i32.sub (global.get $fuel) (i32.const 1)))
  (i32.gt_s (global.get $fuel) (i32.const 0)))`;
const form = (text, ...parts) => fc.tuple(...parts).map((values) => text(...values));

/** A module that `forks` has no exceptions and leaves its table alone. */
const expressions = (forks) =>
  fc.letrec((tie) => {
    const e = tie('expression');
    const access = (kind, offset, address, ...values) =>
      accessAt(kind, offset, place(address, kind.text.includes('atomic') ? 0x1ff8 : 0x1fff), values);
    const offset = fc.nat((AREA - 0x2000) / 8 - 2).map((n) => n * 8);
    const variable = form((name) => `(local.get ${name})`, local);
    const plainAccess = form(access, fc.constantFrom(...KINDS), offset, variable, variable, variable);
    return {
      expression: fc.oneof(
        { maxDepth: 4, depthSize: 'large', withCrossShrink: true },
        fc.oneof(
          form((n) => `(i64.const ${n})`, fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
          variable,
        ),
        { weight: 8, arbitrary: form(access, fc.constantFrom(...KINDS), offset, e, e, e) },
        form((op, a, b) => `(i64.${op} ${a} ${b})`, fc.constantFrom('add', 'xor', 'mul', 'rotl'), e, e),
        form((name, a) => `(local.tee ${name} ${a})`, local, e),
        form((c, a, b) => `(if (result i64) ${odd(c)} (then ${a}) (else ${b}))`, e, e, e),
        form((c, a, b) => `(select (result i64) ${a} ${b} ${odd(c)})`, e, e, e),
        form((c, a, b) => `(block (result i64) (drop (br_if 0 ${a} ${odd(c)})) ${b})`, e, e, e),
        form((c, a) => `(block (result i64) (i64.clz (block (result i64) (br_table 0 1 0 ${a} ${odd(c)}))))`, e, e),
        form((a) => `(loop (result i64) ${a} (br_if 0 (call $spend)))`, e),
        // A loop that takes and leaves nothing, which gets several versions, with branches out of it.
        {
          weight: 3,
          arbitrary: form(
            (c, a, b) => `(block (result i64) (block (loop (local.set $b ${a}) (drop (br_if 2 ${b} ${odd(c)}))
            (if ${SPEND} (then (br_table 1 2 1 ${odd('(local.get $a)')}))))) (local.get $b))`,
            e,
            e,
            e,
          ),
        },
        {
          weight: 2,
          arbitrary: form(
            (
              a,
              b,
            ) => `(block (result i64) (local.set $turns (i32.const 6)) (loop (local.set $a (i64.add (local.get $b) ${a}))
      (local.set $b (i64.mul (local.get $a) ${b})) (br_if 0 (local.tee $turns (i32.sub (local.get $turns) (i32.const 1))))) (local.get $b))`,
            plainAccess,
            plainAccess,
          ),
        },
        form((a, b) => `(i64.sub ${a} (block (param i64) (result i64 i64) ${b}))`, e, e),
        form((f, a) => `(call $f${f} ${a})`, callee, e),
        form((a) => `(call $imported ${a})`, e),
        form((f, a) => `(call_indirect (type $unary) ${a} (i32.const ${f}))`, fc.nat(FUNCTIONS), e),
        form((f, c, a) => `(if (result i64) ${odd(c)} (then (return_call $f${f} ${a})) (else ${c}))`, callee, e, e),
        ...(forks
          ? [{ weight: 3, arbitrary: form((a) => `(call $imported ${a})`, e) }]
          : [
              form((f, a) => `(block (result i64) (table.set (i32.const 0) (ref.func $f${f})) ${a})`, callee, e),
              form((a) => `(block (result i64) (table.set (i32.const 1) (global.get $chosen)) ${a})`, e),
              form((a, b) => `(try (result i64) (do (throw $oops ${a})) (catch $oops ${b} i64.xor))`, e, e),
            ]),
        form(
          (a, b) => `(block (result i64) (memory.copy ${place(a, 0x1fff)} ${place(b, 0x1fff)} (i32.const 200)) ${a})`,
          e,
          e,
        ),
      ),
    };
  }).expression;

const modules = (forks) =>
  fc.array(expressions(forks), { minLength: FUNCTIONS, maxLength: FUNCTIONS }).map(
    (bodies) => `(module
    (type $unary (func (param i64) (result i64)))
    (import ${forks ? '"env" "fork"' : '"host" "imported"'} (func $imported (type $unary)))
    (memory (export "memory") 1 1 shared)
    (table 4 funcref)
    (tag $oops (param i64))
    (global $base (mut i32) (i32.const 0))
    (global $fuel (mut i32) (i32.const 0))
    (global $chosen funcref (ref.func $f2))
    (elem (i32.const 0) func $f0 $imported)
    (elem $later funcref (ref.func $f1) (ref.null func) (ref.func $f2))
    (elem declare func $f1)
    (start $begin)
    ${forks ? '(elem (i32.const 2) func $f1 $f2)' : ''}
    (func $begin
      ${forks ? '' : '(table.init $later (i32.const 2) (i32.const 0) (i32.const 1))'}
      ${forks ? '' : '(table.init $later (i32.const 3) (i32.const 2) (i32.const 1))'}
      (global.set $fuel (i32.const 40)))
    (func $spend (result i32) ${SPEND})
    ${bodies
      .map(
        (
          body,
          i,
        ) => `(func $f${i} (type $unary) (param $a i64) (result i64) (local $b i64) (local $turns i32) (local $vector v128)
          (if (result i64) (call $spend) (then ${body}) (else (i64.const ${i}))))`,
      )
      .join('\n')}
    (func (export "run") (param i32) (result i64)
      (global.set $base (local.get 0))
      (call $f2 (call $f1 (call $f0 (i64.const 0x123456789abcdef))))))`,
  );

export const moduleText = modules(false);
export const forkingModuleText = modules(true);
