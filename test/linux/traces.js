// Random traces. A step is [slot, op, ...arguments], with text last; agent.c explains the rest.

import fc from 'fast-check';
import * as c from 'sysvipc-wasm';

import { bits, mode, often, proc, slot, step, user } from './arbitraries.js';
import { FIRST_OBJECT, FUTEX_SCENE, FUTEXES, MOVES, OBJECTS } from './object-traces.js';
import { FIRST_QUEUE, FIRST_SET, limits, QUEUES, SEMAPHORES } from './waiting-traces.js';

const { constant, constantFrom: pick, integer, nat, oneof, tuple } = fc;
const PAGE = 4096;
export const CAPS = {
  CAP_DAC_OVERRIDE: 1,
  CAP_FOWNER: 3,
  CAP_SETGID: 6,
  CAP_SETUID: 7,
  CAP_IPC_LOCK: 14,
  CAP_IPC_OWNER: 15,
  CAP_SYS_ADMIN: 21,
  CAP_SETFCAP: 31,
};

const id = often(nat(3), pick(-1, 4, 5, 63, 32768, 32769, 65536 + 2, 2 ** 31 - 1));

const aligned = integer({ min: -16, max: -1 }).map((page) => page * PAGE);
const address = often(
  aligned,
  aligned.map((at) => at + 7),
);
/** Low enough for the largest segment to end inside the arena. */
const placed = address.map((at) => at - 5 * PAGE);
const range = tuple(address, pick(0, 1, PAGE, PAGE, PAGE + 1, 3 * PAGE, 9 * PAGE)).map(([at, length]) => [
  at,
  Math.min(length, -at),
]);
const size = often(pick(1, 1000, PAGE, PAGE + 1, 3 * PAGE, 5 * PAGE), pick(0, 2 ** 50, 2 ** 63, 2 ** 64 - 2048));
const ctl = (commands) =>
  step(
    'ctl',
    id,
    commands,
    often(constant(1), constant(0), 20),
    often(user, pick(-1, 5)),
    often(user, pick(-1, 5)),
    often(mode, constant(0o7644)),
  );

const credentials = tuple(
  user,
  user,
  pick(61000, 61001),
  user,
  oneof(constant(0), bits(...Object.values(CAPS).map((bit) => 2 ** bit))),
  pick(0, PAGE - 1, 4 * PAGE, 8 * PAGE, 1 << 20),
);
const number = pick(
  '0',
  '1',
  '1',
  '1|',
  '2',
  '3 4',
  '12',
  '8192|',
  '32768',
  '32769',
  '65538',
  '0x10',
  '010',
  '08',
  '0x',
  '-0',
  '-1',
  '+1',
  ' 7',
  '7x',
  '|',
  '',
  '2147483648',
  '18446744073709551615',
  '18446744073709551616',
  '000000000000000000001',
);
const sysctl = pick('shmmax', 'shmall', 'shmmni', 'shm_rmid_forced', 'shm_rmid_forced', 'shm_next_id').map(
  (name) => `/proc/sys/kernel/${name}`,
);
const idMap = oneof(
  user.map((outside) => `0 ${outside} 1|`),
  pick(
    '0 61000 3',
    '61000 61000 2|0 0 1|',
    '0 0 1',
    '5 61001 1| 6 61000 1 ',
    '0 61000 2|1 5 1',
    '0 61000 0',
    '0 1',
    '1 4294967295 1',
    '9 9 1|8 8 1|7 7 1|6 6 1|5 5 1|0 61000 1',
    '',
  ),
);

const LIFE = [
  [2, step('become', credentials)],
  [2, step('fork', slot)],
  [1, step('exit')],
  [1, step('spawn')],
  [1, step('exec')],
];
/** Without these, every slot would soon sleep for good. */
const WAKING = [...LIFE, [6, step('signal')], [2, step('exit')], [4, step('spawn')]];
const LEAVING = [
  [4, step('fork', slot, bits(c.CLONE_SYSVSEM, c.CLONE_NEWIPC, c.CLONE_NEWUSER))],
  [2, step('unshare', pick(c.CLONE_SYSVSEM, c.CLONE_SYSVSEM, c.CLONE_NEWIPC, c.CLONE_NEWUSER))],
  [4, step('setns', slot, constant(c.CLONE_NEWIPC))],
];
const CORE = [
  [
    8,
    step(
      'get',
      pick(0, 0, 1, 2, -5),
      size,
      tuple(
        often(
          pick(c.IPC_CREAT, c.IPC_CREAT, c.IPC_CREAT | c.IPC_EXCL),
          pick(0, c.IPC_EXCL, c.IPC_CREAT | c.SHM_HUGETLB),
          3,
        ),
        mode,
      ).map(([a, b]) => a | b),
    ),
  ],
  [
    10,
    step(
      'at',
      id,
      often(constant(0), placed, 2),
      often(constant(0), bits(c.SHM_RDONLY, c.SHM_RND, c.SHM_REMAP, c.SHM_EXEC), 1),
    ),
  ],
  [4, step('dt', address)],
  [8, ctl(pick(c.IPC_STAT, c.IPC_STAT, c.SHM_STAT, c.SHM_STAT_ANY, c.SHM_INFO, c.IPC_INFO))],
  [3, ctl(pick(c.IPC_SET, c.IPC_SET, c.IPC_RMID, c.IPC_RMID, -1, 4, c.IPC_STAT | c.IPC_64))],
  [3, step('poke', address, integer({ min: 1, max: 127 }))],
  [3, step('peek', address)],
  [2, step('munmap', range)],
  [2, step('mprotect', range, pick(0, 1, 2, 3, 3, 5, 7, 9, 64))],
  [3, proc(pick('/proc/sysvipc/shm', '/proc/self/maps'))],
  ...LIFE,
];
const LOCKS = [[6, ctl(pick(c.SHM_LOCK, c.SHM_LOCK, c.SHM_UNLOCK))]];
/** Below the top of the arena, so that growing in place stays inside it. */
const low = range.map(([at, length]) => [at - 4 * PAGE, length]);
const MEMORY = [
  [10, step('mremap', low, pick(0, 1, PAGE, 2 * PAGE, 4 * PAGE), pick(0, 1, 1, 2, 3, 3, 5, 7, 8), placed)],
  [8, step('madvise', range, pick(0, 1, 2, 3, 4, 9, 9, 10, 10, 11, 16, 17, 99))],
  [8, step('mlock', range, pick(0, 1, 1))],
  [5, step('repage', range, nat(4), pick(0, c.MAP_NONBLOCK))],
];
const PIECES = [
  [14, step('mprotect', range, pick(1, 3))],
  [3, step('dt', address)],
  [5, step('peek', address)],
  [12, proc(pick('/proc/sysvipc/shm', '/proc/self/maps'))],
];
/** No `exec`, after which the agent has lost its handles. */
const BESIDE_OBJECTS = [
  [8, step('poke', address, integer({ min: 1, max: 127 }))],
  [8, step('peek', address)],
  [2, step('munmap', range)],
  [4, step('mprotect', range, pick(0, 1, 3, 3))],
  [1, step('get', constant([0, 2 * PAGE, 0o666]))],
  [1, step('at', id, placed, constant(c.SHM_REMAP))],
  [1, step('dt', address)],
  [1, ctl(constant(c.SHM_INFO))],
  ...LIFE.slice(0, -1),
];
const SYSCTLS = [
  [6, proc(tuple(sysctl, number).map((parts) => parts.join(' ')))],
  [2, proc(sysctl)],
];
const NAMESPACES = [
  // Not CLONE_NEWIPC alone: Linux refuses that only after it has copied the attachments, which sets their times.
  [4, step('fork', slot, pick(c.CLONE_NEWUSER, c.CLONE_NEWUSER | c.CLONE_NEWIPC))],
  [5, step('unshare', pick(c.CLONE_NEWIPC, c.CLONE_NEWUSER, c.CLONE_NEWUSER, c.CLONE_NEWIPC | c.CLONE_NEWUSER))],
  [4, step('setns', slot, pick(c.CLONE_NEWIPC, c.CLONE_NEWUSER))],
  [
    14,
    proc(
      tuple(pick('uid_map', 'gid_map', '/proc/self/uid_map', '/proc/self/gid_map'), idMap).map((parts) =>
        parts.join(' '),
      ),
    ),
  ],
  [
    5,
    proc(
      pick('uid_map', 'gid_map', 'setgroups', 'setgroups deny', 'setgroups deny|', 'setgroups allow', 'setgroups no'),
    ),
  ],
];

const LAST_LOOK = ['shm', 'sem', 'msg'].flatMap((kind) =>
  [0, 1, 2, 3].map((who) => [who, 'proc', 0, 0, 0, 0, 0, 0, `/proc/sysvipc/${kind}`]),
);

function traces(kinds, maxLength, first = []) {
  const steps = fc.array(oneof(...kinds.map(([weight, arbitrary]) => ({ weight, arbitrary }))), {
    maxLength,
    size: 'max',
  });
  const opening = (who) =>
    credentials.map((given) => [
      [who, 'spawn'],
      [who, 'become', ...given],
    ]);
  return tuple(opening(0), opening(1), opening(2), steps).map((parts) => [
    ...parts.slice(0, -1).flat(),
    ...first,
    ...parts.at(-1),
    ...LAST_LOOK,
  ]);
}

/** Enough creations and removals to take the indexes round their cycle several times. */
const churn = fc
  .array(fc.option(nat(150), { freq: 2 }), { minLength: 400, maxLength: 600 })
  .map((choices) => [
    [0, 'spawn'],
    ...choices.flatMap((index) =>
      index === null
        ? [[0, 'get', 0, 1, 0o600]]
        : [0, 1, 2, 3].map((sequence) => [0, 'ctl', sequence * 32768 + index, c.IPC_RMID, 0]),
    ),
    [0, 'ctl', 0, c.SHM_INFO, 1],
    ...LAST_LOOK,
  ]);

export const TRACES = {
  calls: traces([...CORE, ...LOCKS], 250),
  'the other memory calls': traces([...CORE, ...LOCKS, ...MEMORY], 250),
  'pieces of one attachment': traces([...MEMORY, ...PIECES], 40, [
    [0, 'get', 0, 16 * PAGE, 0o666],
    [0, 'at', 0, 0, 0],
  ]),
  sysctls: traces([...CORE, ...SYSCTLS], 250),
  namespaces: traces([...CORE, ...LOCKS, ...SYSCTLS, ...NAMESPACES], 250),
  ids: churn,
  objects: traces([...OBJECTS, ...BESIDE_OBJECTS], 250, FIRST_OBJECT),
  'moved objects': traces([...OBJECTS, ...MOVES, ...BESIDE_OBJECTS], 250, FIRST_OBJECT),
  futexes: traces(FUTEXES, 150, FUTEX_SCENE),
  semaphores: traces([...SEMAPHORES, ...WAKING, [6, step('fork', slot, constant(c.CLONE_SYSVSEM))]], 300, [FIRST_SET]),
  queues: traces([...QUEUES, ...WAKING], 300, [FIRST_QUEUE]),
  'their limits and namespaces': traces([...SEMAPHORES, ...QUEUES, ...WAKING, ...LEAVING, ...limits(number)], 300, [
    FIRST_SET,
    FIRST_QUEUE,
  ]),
};

/** Spread over real seconds, so that each timestamp shows which call set it. */
export const timedTraces = oneof(
  traces(CORE, 200),
  traces([...SEMAPHORES, ...QUEUES, ...WAKING, ...LEAVING], 200, [FIRST_SET, FIRST_QUEUE]),
).map((trace) => trace.flatMap((step, i) => (i % 50 === 25 ? [[0, 'tick'], step] : [step])));
