// The steps of traces on shared memory objects and futexes. agent-objects.h explains them.

import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { bits, mode, often, step } from './arbitraries.js';

const { constant, constantFrom: pick, integer, nat, tuple } = fc;
const PAGE = 4096;
const SHARED = c.MAP_SHARED | c.MAP_FIXED;

const name = often(pick('/a', '/a', 'a', '//b', '/b'), pick('', '/', '/a/b', 'é'.repeat(100), 'n'.repeat(140)));
const handle = often(nat(2), pick(-1, 3, 70000));
const position = often(pick(0, 0, 1, 100, PAGE - 1, PAGE, 2 * PAGE + 5, 5 * PAGE), pick(-1, 2 ** 33));
const count = pick(0, 1, 9, PAGE, PAGE + 7, 3 * PAGE);
const access = often(constant(c.O_RDWR), nat(3), 3);
const sum = (...parts) => tuple(...parts).map((flags) => flags.reduce((all, flag) => all | flag));
const named = (op, ...parts) => step(op, ...parts, constant(Array(6 - parts.length).fill(0)), name);

const place = integer({ min: -20, max: -5 }).map((page) => page * PAGE);
const length = often(pick(1, PAGE, 2 * PAGE, 3 * PAGE + 1), constant(0));
const protection = pick(0, 1, 3, 3, 3);
const where = often(pick(0, c.MAP_FIXED, c.MAP_FIXED), constant(c.MAP_FIXED_NOREPLACE));
const rarities = often(constant(0), pick(c.MAP_POPULATE, c.MAP_NORESERVE, 0x200, c.MAP_SHARED_VALIDATE | 0x200));
const offset = often(pick(0, 0, PAGE, 3 * PAGE), pick(5, 2 ** 33, 2 ** 63 - PAGE));
const mmap = (types) => step('mmap', place, length, protection, sum(types, where, rarities), handle, offset);

export const FIRST_OBJECT = [
  [0, 'open', c.O_RDWR | c.O_CREAT, 0o666, 0, 0, 0, 0, '/a'],
  [0, 'truncate', 0, 2 * PAGE + 9],
];

export const OBJECTS = [
  [8, named('open', sum(access, often(constant(c.O_CREAT), bits(c.O_CREAT, c.O_EXCL, c.O_TRUNC), 1)), mode)],
  [2, named('unlink')],
  [3, named('memfd', often(constant(c.MFD_ALLOW_SEALING), bits(1, 2, 8, 16, 64), 2))],
  [4, step('close', handle)],
  [1, step('dup', handle)],
  [6, step('truncate', handle, position)],
  [1, step('chmod', handle, mode)],
  [3, step('seal', handle, often(pick(1, 2, 4, 8, 16, 32), nat(127)))],
  [6, step('stat', handle)],
  [4, step('pread', handle, position, count)],
  [4, step('pwrite', handle, position, count, integer({ min: 1, max: 127 }))],
  [10, mmap(often(constant(c.MAP_SHARED), pick(0, c.MAP_SHARED_VALIDATE, 4)))],
  [3, mmap(constant(c.MAP_SHARED | c.MAP_ANONYMOUS))],
  [4, mmap(constant(c.MAP_PRIVATE | c.MAP_ANONYMOUS))],
  [4, step('areas')],
];

/** Each stays within one page, so that it does not matter where Linux has joined two mappings. */
export const MOVES = [
  [6, step('mremap', place, constant(PAGE), pick(PAGE, 3 * PAGE), pick(1, 3, 3), place)],
  [3, step('madvise', place, constant(PAGE), pick(c.MADV_DONTNEED, c.MADV_REMOVE, c.MADV_DONTFORK))],
];

/** One object's first page is at -8 and at -7 pages, and read-only at -6. Its end is at -5, and a segment is at -4. */
export const FUTEX_SCENE = [
  [0, 'memfd', 0, 0, 0, 0, 0, 0, 'words'],
  [0, 'truncate', 0, PAGE],
  [0, 'mmap', -8 * PAGE, PAGE, 3, SHARED, 0, 0],
  [0, 'mmap', -7 * PAGE, PAGE, 3, SHARED, 0, 0],
  [0, 'mmap', -6 * PAGE, 2 * PAGE, 1, SHARED, 0, 0],
  [0, 'get', 0, PAGE, 0o666],
  [0, 'at', 0, -4 * PAGE, 0],
  ...[1, 2].map((who) => [who, 'exit']),
  ...[1, 2, 3].map((who) => [0, 'fork', who]),
];

const word = sum(
  often(pick(-8, -7, -4), pick(-6, -5, -3)).map((page) => page * PAGE),
  often(pick(0, 0, 4), constant(2), 30),
);
const flags = often(constant(0), pick(c.FUTEX_PRIVATE_FLAG, c.FUTEX_CLOCK_REALTIME));
const some = often(pick(0, 1, 1, 2, 2 ** 31 - 1), constant(-1));
const value = often(constant(0), constant(1), 3);
const mask = pick(-1, 1, 2, 3, 0);
const change = tuple(
  often(pick(0, 0, 0, 1, 2, 3, 4), nat(15)),
  often(nat(5), nat(15)),
  pick(0, 0, 1, 4095),
  nat(1),
).map(([op, comparison, argument, other]) => (op << 28) | (comparison << 24) | (argument << 12) | other);
const futex = (ops, ...rest) => step('futex', word, sum(pick(...ops), flags), ...rest);

export const FUTEXES = [
  [12, futex([c.FUTEX_WAIT, c.FUTEX_WAIT_BITSET], value, often(constant(0), pick(1, 2)), constant(0), mask)],
  [10, futex([c.FUTEX_WAKE, c.FUTEX_WAKE_BITSET], some, constant(0), constant(0), mask)],
  [6, futex([c.FUTEX_REQUEUE, c.FUTEX_CMP_REQUEUE], some, some, word, value)],
  [4, futex([c.FUTEX_WAKE_OP], some, some, word, change)],
  [1, futex([2, 14, 99], value, constant(0), word, mask)],
  [3, step('poke', word, constant(0))],
  [2, step('peek', word)],
  [3, step('signal')],
  [1, step('exit')],
  [4, step('fork', nat(3))],
];
