// Steps on semaphores and queues, as raw x86-64 system calls. Each list pairs a weight with a step.

import fc from 'fast-check';
import * as c from 'sysvipc-wasm';
import { bits, mode, often, proc, step, user } from './arbitraries.js';

const { array, constant, constantFrom: pick, nat, tuple } = fc;
export const [BUFFER, SECOND_HALF] = [-7777, -7778];
const [SEMGET, SEMCTL, SEMTIMEDOP, MSGGET, MSGSND, MSGRCV, MSGCTL] = [64, 66, 220, 68, 69, 70, 71];

/** `make` returns the arguments, and fills the buffer. */
const sys = (number, parts, make) =>
  step(
    'sys',
    tuple(...parts).map((values) => {
      const buffer = Buffer.alloc(120, 0xaa);
      const [a = 0, b = 0, d = 0, e = 0, f = 0] = make(buffer, ...values);
      return [number, a, b, d, e, f, buffer.toString('hex')];
    }),
  );

const id = often(often(constant(0), nat(2), 3), pick(-1, 3, 32768, 2 ** 31 - 1), 30);
const pointer = often(constant(BUFFER), constant(0), 40);
const key = pick(0, 1, 2, -5);
const getFlags = tuple(often(constant(c.IPC_CREAT), pick(0, c.IPC_CREAT | c.IPC_EXCL), 4), mode).map(([a, b]) => a | b);
const owner = often(user, pick(-1, 5));
const permissions = tuple(owner, owner, often(constant(0o666), mode, 2));

function writePermissions(buffer, [uid, gid, bitsOfMode]) {
  buffer.writeInt32LE(uid, 4);
  buffer.writeInt32LE(gid, 8);
  buffer.writeInt32LE(bitsOfMode, 20);
}

const semaphore = often(nat(2), pick(3, 65535), 40);
const operation = tuple(
  semaphore,
  often(pick(-1, -1, -1, 1, 1, 1, 0, 0, -2, 2), pick(32767, -32767, -32768, 20000), 20),
  often(pick(0, 0, c.SEM_UNDO), bits(c.IPC_NOWAIT, c.SEM_UNDO, 1)),
);
const operations = often(array(operation, { minLength: 1, maxLength: 1 }), array(operation, { maxLength: 4 }), 1);
const timeout = often(constant(null), pick([0n, 0n], [0n, 0n], [-1n, 0n], [0n, 10n ** 9n], [2n ** 63n - 1n, 5n]));
const value = often(nat(2), pick(-1, 32767, 32768, 2 ** 32 + 1));
const sysctl = (name) => `/proc/sys/kernel/${name}`;

export const FIRST_SET = [0, 'sys', SEMGET, 0, 3, 0o666, 0, 0, '00'];
export const SEMAPHORES = [
  [2, sys(SEMGET, [key, often(constant(3), pick(0, 1, 4, -1, 32001)), getFlags], (_, ...args) => args)],
  [
    40,
    sys(SEMTIMEDOP, [id, pointer, operations, timeout], (buffer, set, at, ops, time) => {
      ops.flat().forEach((field, i) => buffer.writeUInt16LE(field & 0xffff, 2 * i));
      time?.forEach((field, i) => buffer.writeBigInt64LE(field, 64 + 8 * i));
      return [set, at, ops.length, time ? SECOND_HALF : 0];
    }),
  ],
  [
    12,
    sys(SEMCTL, [id, often(nat(2), pick(-1, 3)), pick(c.GETVAL, c.GETPID, c.GETNCNT, c.GETZCNT)], (_, ...args) => args),
  ],
  [3, sys(SEMCTL, [id, often(nat(2), pick(-1, 3)), constant(c.SETVAL), value], (_, ...args) => args)],
  [
    6,
    sys(
      SEMCTL,
      [id, pick(c.GETALL, c.GETALL, c.SETALL), pointer, tuple(value, value, value, value)],
      (buffer, set, command, at, values) => {
        values.forEach((each, i) => buffer.writeUInt16LE(each & 0xffff, 2 * i));
        return [set, 0, command, at];
      },
    ),
  ],
  [
    6,
    sys(
      SEMCTL,
      [
        id,
        pick(c.IPC_STAT, c.IPC_STAT, c.IPC_SET, c.SEM_STAT, c.SEM_STAT_ANY, c.IPC_INFO, c.SEM_INFO, 9, 0x102),
        pointer,
        permissions,
      ],
      (buffer, set, command, at, given) => (writePermissions(buffer, given), [set, 0, command, at]),
    ),
  ],
  [
    1,
    sys(
      SEMCTL,
      [
        often(
          nat({ max: 2 }).map((n) => n + 1),
          id,
          2,
        ),
      ],
      (_, set) => [set, 0, c.IPC_RMID],
    ),
  ],
  [2, proc(pick('/proc/sysvipc/sem', sysctl('sem'), sysctl('sem_next_id')))],
];

const type = often(pick(1, 1, 2, 3), pick(0, -1, 2 ** 40, 2 ** 62), 20);
const wanted = often(pick(0, 0, 1, 2, 3, -1, -2, -3), pick(2 ** 40, -(2 ** 63), -(2 ** 40)));
const length = often(pick(0, 1, 10, 30, 60), pick(-1, 9000), 30);

export const FIRST_QUEUE = [0, 'sys', MSGGET, 0, 0o666, 0, 0, 0, '00'];

/** An outcome that chance seldom brings: a receiver sleeps, and then loses the right to read. */
export function lostRight() {
  const [buffer, call] = [Buffer.alloc(120), (who, ...args) => [who, 'sys', ...args, buffer.toString('hex')]];
  writePermissions(buffer, [0, 0, 0o600]);
  return [
    ...[0, 1].map((who) => [who, 'spawn']),
    [1, 'become', 61000, 61000, 61000, 61000, 0, 0],
    FIRST_QUEUE,
    call(1, MSGRCV, 0, BUFFER, 100, 0, 0),
    call(0, MSGCTL, 0, c.IPC_SET, BUFFER, 0, 0),
  ];
}

export const QUEUES = [
  [2, sys(MSGGET, [key, getFlags], (_, ...args) => args)],
  [
    22,
    sys(
      MSGSND,
      [id, pointer, length, pick(0, 0, c.IPC_NOWAIT), type, nat(255)],
      (buffer, queue, at, size, flags, kind, byte) => {
        buffer.fill(byte).writeBigInt64LE(BigInt(kind));
        return [queue, at, size, flags];
      },
    ),
  ],
  [
    20,
    sys(
      MSGRCV,
      [
        id,
        pointer,
        often(constant(100), length, 2),
        wanted,
        often(
          bits(c.IPC_NOWAIT, c.MSG_NOERROR, c.MSG_EXCEPT),
          bits(c.MSG_NOERROR, c.MSG_EXCEPT, c.IPC_NOWAIT).map((flags) => flags | c.MSG_COPY),
          5,
        ),
      ],
      (_, ...args) => args,
    ),
  ],
  [
    10,
    sys(
      MSGCTL,
      [
        id,
        pick(
          c.IPC_STAT,
          c.IPC_SET,
          c.IPC_SET,
          c.IPC_SET,
          c.MSG_STAT,
          c.MSG_STAT_ANY,
          c.IPC_INFO,
          c.MSG_INFO,
          14,
          0x102,
        ),
        pointer,
        permissions,
        often(pick(2n, 40n, 70n, 100n), pick(0n, 16385n, 2n ** 32n + 50n)),
      ],
      (buffer, queue, command, at, given, capacity) => {
        writePermissions(buffer, given);
        buffer.writeBigInt64LE(capacity, 88);
        return [queue, command, at];
      },
    ),
  ],
  [
    1,
    sys(
      MSGCTL,
      [
        often(
          nat({ max: 2 }).map((n) => n + 1),
          id,
          2,
        ),
      ],
      (_, queue) => [queue, c.IPC_RMID],
    ),
  ],
  [
    3,
    proc(
      pick(
        '/proc/sysvipc/msg',
        '/proc/sysvipc/msg',
        ...['msgmax', 'msgmnb', 'msgmni', 'auto_msgmni', 'msg_next_id'].map(sysctl),
      ),
    ),
  ],
];

const semLimits = pick(
  ...['3', '2 5', '9 9 2 2|', '32000 1024000000 500 32000', ' 4  100\t3 3 x', '-1 -1 -1', '5 6 7 32769', '5 6 7 -1'],
  ...['5 x', '5 6x 7', '0x10 010 1 0', '|', '', '7|8', '2147483648', '9 9 0', '4 -2147483648', '4 -2147483649'],
);

/** `number` generates the text for a file that holds one. */
export const limits = (number) => [
  [3, proc(semLimits.map((text) => `${sysctl('sem')} ${text}`))],
  [
    5,
    proc(
      tuple(pick('msgmax', 'msgmnb', 'msgmni', 'auto_msgmni', 'msg_next_id', 'sem_next_id').map(sysctl), number).map(
        (parts) => parts.join(' '),
      ),
    ),
  ],
];
