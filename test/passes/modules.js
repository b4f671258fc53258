// Assembling modules, and loading them as they are or rewritten.

import { instantiate, rewrite } from 'sysvipc-wasm/wasi';
import loadWabt from 'wabt';
import { Writer } from '../../host/binary/bytes.ts';
import { Outline, Section } from '../../host/binary/outline.ts';
import { CREATE, PAGE, start } from '../support/calls.js';

const wabt = await loadWabt();
const FEATURES = ['exceptions', 'threads', 'tail_call', 'relaxed_simd', 'memory64', 'multi_memory', 'extended_const'];

export function assemble(text) {
  const features = Object.fromEntries(FEATURES.map((name) => [name, true]));
  const module = wabt.parseWat('test.wat', text, features);
  module.resolveNames();
  const { buffer } = module.toBinary({ write_debug_names: true });
  module.destroy();
  return buffer;
}

export const HIGH = 0x90000000;
/** What the tests use of a memory: its last three pages. */
export const AREA = 3 * PAGE;
export const LOW = 65536 - AREA;

/** A process with `AREA` bytes at `HIGH`: one segment of two pages, and right after it another, not beside it in memory. */
export async function processWithArea(options) {
  const { kernel } = await start(options);
  const p = kernel.spawn({ abi: 'wasm32' });
  const second = p.shmget(0, PAGE, CREATE);
  p.shmat(p.shmget(0, 2 * PAGE, CREATE), HIGH);
  p.shmat(second, HIGH + 2 * PAGE);
  return { kernel, p };
}

export const hasMultiMemory = WebAssembly.validate(assemble('(module (memory 0) (memory 0))'));

export const rewritten = async (p, bytes, imports) => (await instantiate(p, rewrite(bytes), imports)).exports;

/** The same module as a large program, which is rewritten in another way: its first function ends in many `nop`s. */
export function enlarged(bytes) {
  const outline = new Outline(bytes);
  const input = outline.open(Section.Code);
  const code = new Writer().u32(input.u32());
  const first = input.sized().rest();
  code.sized(Buffer.concat([first.subarray(0, -1), Buffer.alloc(1 << 17, 1), first.subarray(-1)]));
  return outline.with({ [Section.Code]: code.copy(input.rest()) });
}

/** The original module, the rewritten one on its own memory and on attachments, and that again as a large program. */
export async function everyWay(p, bytes, imports) {
  const attached = (exports) => ({
    exports,
    base: HIGH,
    put: (content) => p.write(HIGH, content),
    get: () => p.read(HIGH, AREA),
  });
  const own = (exports) => {
    const area = new Uint8Array(exports.memory.buffer, LOW, AREA);
    return { exports, base: LOW, put: (content) => area.set(content), get: () => area.slice() };
  };
  return [
    own((await WebAssembly.instantiate(bytes, imports)).instance.exports),
    own(await rewritten(p, bytes, imports)),
    attached(await rewritten(p, bytes, imports)),
    attached(await rewritten(p, enlarged(bytes), imports)),
  ];
}

const CONTENT = Uint8Array.from({ length: AREA }, (_, i) => (i * 167 + (i >> 8)) ^ 0x80);

/** The result of `action`, or that it trapped, and all that it changed in the area. */
export function observe({ exports, base, put, get }, action) {
  put(CONTENT);
  let result;
  try {
    result = action(exports, base);
  } catch (error) {
    if (!(error instanceof WebAssembly.RuntimeError)) throw error;
    result = 'trap';
  }
  const after = get();
  const changes = [];
  if (Buffer.compare(after, CONTENT)) after.forEach((byte, i) => byte !== CONTENT[i] && changes.push(`${i}:${byte}`));
  return `${result} ${changes.join()}`;
}

/** Each load, store and atomic: its text with `@` for the offset, its operands after the address, and its result. */
export const ACCESSES = [];

const add = (name, operands, result, suffix = '') => ACCESSES.push({ text: `${name} @ ${suffix}`, operands, result });
for (const type of ['i32', 'i64', 'f32', 'f64', 'v128']) {
  add(`${type}.load`, [], type);
  add(`${type}.store`, [type]);
}
for (const [type, widths] of Object.entries({ i32: ['', 8, 16], i64: ['', 8, 16, 32] })) {
  for (const bits of widths) {
    const u = bits ? '_u' : '';
    for (const sign of bits ? ['s', 'u'] : []) add(`${type}.load${bits}_${sign}`, [], type);
    if (bits) add(`${type}.store${bits}`, [type]);
    add(`${type}.atomic.load${bits}${u}`, [], type);
    add(`${type}.atomic.store${bits}`, [type]);
    for (const name of ['add', 'sub', 'and', 'or', 'xor', 'xchg'])
      add(`${type}.atomic.rmw${bits}.${name}${u}`, [type], type);
    add(`${type}.atomic.rmw${bits}.cmpxchg${u}`, [type, type], type);
  }
}
for (const shape of ['8x8', '16x4', '32x2']) for (const sign of 'su') add(`v128.load${shape}_${sign}`, [], 'v128');
for (const bits of [8, 16, 32, 64]) {
  add(`v128.load${bits}_splat`, [], 'v128');
  if (bits >= 32) add(`v128.load${bits}_zero`, [], 'v128');
  add(`v128.load${bits}_lane`, ['v128'], 'v128', 128 / bits - 1);
  add(`v128.store${bits}_lane`, ['v128'], undefined, 128 / bits - 1);
}
add('memory.atomic.notify', ['i32'], 'i32');
add('memory.atomic.wait32', ['i32', 'timeout'], 'i32');
add('memory.atomic.wait64', ['i64', 'timeout'], 'i32');

/** An operand of a type, made from an i64 expression. */
const fromBits = (type, bits) =>
  ({
    i32: `(i32.wrap_i64 ${bits})`,
    i64: bits,
    f32: `(f32.reinterpret_i32 (i32.wrap_i64 ${bits}))`,
    f64: `(f64.reinterpret_i64 ${bits})`,
    v128: `(i64x2.mul (i64x2.splat ${bits}) (v128.const i64x2 1 0x1234567))`,
    timeout: '(i64.const 0)',
  })[type];

/** An i64 that depends on every bit of an expression. Needs a v128 local named $vector. */
const toBits = (type, value) =>
  ({
    undefined: `(block (result i64) ${value} (i64.const 0))`,
    i32: `(i64.extend_i32_u ${value})`,
    i64: value,
    f32: `(i64.extend_i32_u (i32.reinterpret_f32 ${value}))`,
    f64: `(i64.reinterpret_f64 ${value})`,
    v128: `(i64.add (i64x2.extract_lane 0 (local.tee $vector ${value}))
             (i64.mul (i64x2.extract_lane 1 (local.get $vector)) (i64.const 0x9e3779b97f4a7c15)))`,
  })[type];

export const accessAt = ({ text, operands, result }, offset, address, values) =>
  toBits(
    result,
    `(${text.replace('@', `offset=${offset}`)} ${address} ${operands.map((t, i) => fromBits(t, values[i])).join(' ')})`,
  );
