// A call as strace would print it.

import * as constants from '../../assembly/shared/constants.js';
import { PERMISSIONS } from './arguments.js';
import { errnoName, strerror } from './errors.js';

type Constant = keyof typeof constants;
type Argument = (value: number) => string | number;

export const hex = (value: number): string => `0x${(value >>> 0).toString(16)}`;
const pointer = (value: number): string => (value === 0 ? 'NULL' : hex(value));
const key = (value: number): string => (value === 0 ? 'IPC_PRIVATE' : hex(value));
const size = (value: number): number => value >>> 0;

function flagNames(value: number, known: Constant[]): string[] {
  const names = known.filter((name) => value & constants[name]);
  const others = names.reduce((rest, name) => rest & ~constants[name], value);
  return others ? [...names, hex(others)] : names;
}

function flags(...known: Constant[]): Argument {
  return (value) => flagNames(value, known).join('|') || 0;
}

function getFlags(...more: Constant[]): Argument {
  return (value) =>
    [...flagNames(value & ~PERMISSIONS, ['IPC_CREAT', 'IPC_EXCL', ...more]), octal(value & PERMISSIONS)].join('|');
}

function command(...own: Constant[]): Argument {
  const known: Constant[] = ['IPC_RMID', 'IPC_SET', 'IPC_STAT', 'IPC_INFO', ...own];
  return (value) => known.find((name) => constants[name] === value) ?? hex(value);
}

const SIGNATURES = {
  shmget: [key, size, getFlags('SHM_HUGETLB', 'SHM_NORESERVE')],
  shmat: [Number, pointer, flags('SHM_RDONLY', 'SHM_RND', 'SHM_REMAP', 'SHM_EXEC')],
  shmdt: [pointer],
  shmctl: [Number, command('SHM_LOCK', 'SHM_UNLOCK', 'SHM_STAT', 'SHM_INFO', 'SHM_STAT_ANY'), pointer],
  semget: [key, Number, getFlags()],
  semop: [Number, pointer, size],
  semtimedop: [Number, pointer, size, pointer],
  semctl: [
    Number,
    Number,
    command(
      'GETPID',
      'GETVAL',
      'GETALL',
      'GETNCNT',
      'GETZCNT',
      'SETVAL',
      'SETALL',
      'SEM_STAT',
      'SEM_INFO',
      'SEM_STAT_ANY',
    ),
    pointer,
  ],
  msgget: [key, getFlags()],
  msgsnd: [Number, pointer, size, flags('IPC_NOWAIT')],
  msgrcv: [Number, pointer, size, Number, flags('IPC_NOWAIT', 'MSG_NOERROR', 'MSG_EXCEPT', 'MSG_COPY')],
  msgctl: [Number, command('MSG_STAT', 'MSG_INFO', 'MSG_STAT_ANY'), pointer],
} satisfies Record<string, Argument[]>;

const octal = (value: number): string => `0${(value >>> 0).toString(8).padStart(2, '0')}`;
const protection: Argument = (value) =>
  flagNames(value, ['PROT_READ', 'PROT_WRITE', 'PROT_EXEC']).join('|') || 'PROT_NONE';

function openFlags(value: number): string {
  const access = ['O_RDONLY', 'O_WRONLY', 'O_RDWR', 'O_ACCMODE'][value & constants.O_ACCMODE];
  return [access, ...flagNames(value & ~constants.O_ACCMODE, ['O_CREAT', 'O_EXCL', 'O_TRUNC'])].join('|');
}

function futexOperation(value: number): string {
  const known: Constant[] = [
    'FUTEX_WAIT',
    'FUTEX_WAKE',
    'FUTEX_REQUEUE',
    'FUTEX_CMP_REQUEUE',
    'FUTEX_WAKE_OP',
    'FUTEX_WAIT_BITSET',
    'FUTEX_WAKE_BITSET',
  ];
  const name = known.find((each) => constants[each] === (value & constants.FUTEX_CMD_MASK));
  return name
    ? [name, ...flagNames(value & ~constants.FUTEX_CMD_MASK, ['FUTEX_PRIVATE_FLAG', 'FUTEX_CLOCK_REALTIME'])].join('|')
    : hex(value);
}

const OBJECT_SIGNATURES = {
  shm_open: [pointer, openFlags, octal],
  shm_unlink: [pointer],
  memfd_create: [pointer, flags('MFD_CLOEXEC', 'MFD_ALLOW_SEALING')],
  mmap2: [pointer, size, protection, flags('MAP_SHARED', 'MAP_PRIVATE', 'MAP_FIXED', 'MAP_ANONYMOUS'), Number, size],
  futex: [pointer, futexOperation, Number, pointer],
} satisfies Record<string, Argument[]>;

const ALL_SIGNATURES = { ...SIGNATURES, ...OBJECT_SIGNATURES };

export type TracedName = keyof typeof ALL_SIGNATURES;
export const TRACED_NAMES = Object.keys(ALL_SIGNATURES);
export const isTraced = (name: string): name is TracedName => Object.hasOwn(ALL_SIGNATURES, name);

/** Exported functions of a module, each with the call that it stands in for. */
export type Stubs = Readonly<Record<string, CallName>>;

export type CallName = keyof typeof SIGNATURES;

export const CALL_NAMES = Object.keys(SIGNATURES) as CallName[];

export function describeOperations(operations: [number: number, amount: number, flags: number][]): string {
  const flagsOf = flags('IPC_NOWAIT', 'SEM_UNDO');
  return `[${operations.map(([number, amount, bits]) => `{${number}, ${amount}, ${flagsOf(bits)}}`).join(', ')}]`;
}

/** An argument that is text stands as it is. */
export function describeArguments(name: TracedName, args: (number | string)[]): string {
  const signature: Argument[] = ALL_SIGNATURES[name];
  const given = name === 'semctl' && args[2] === constants.SETVAL ? args.with(3, String(args[3])) : args;
  return `${name}(${signature.map((show, i) => (typeof given[i] === 'string' ? given[i] : show(given[i] as number))).join(', ')})`;
}

/** `result` is a value or a negated Linux errno. */
export function describeCall(name: TracedName, args: (number | string)[], result: number): string {
  const value = name === 'shmat' || name === 'mmap2' ? hex(result) : result;
  return `${describeArguments(name, args)} = ${result < 0 ? `-1 ${errnoName(-result)} (${strerror(-result)})` : value}`;
}
