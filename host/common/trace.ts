// A call as strace would print it.

import * as constants from '../../assembly/shared/constants.js';
import { PERMISSIONS } from './arguments.js';
import { errnoName, strerror } from './errors.js';

export type CallName = 'shmget' | 'shmat' | 'shmdt' | 'shmctl';

type Constant = keyof typeof constants;

const GET_FLAGS: Constant[] = ['IPC_CREAT', 'IPC_EXCL', 'SHM_HUGETLB', 'SHM_NORESERVE'];
const ATTACH_FLAGS: Constant[] = ['SHM_RDONLY', 'SHM_RND', 'SHM_REMAP', 'SHM_EXEC'];
const COMMANDS: Constant[] = [
  'IPC_RMID',
  'IPC_SET',
  'IPC_STAT',
  'IPC_INFO',
  'SHM_LOCK',
  'SHM_UNLOCK',
  'SHM_STAT',
  'SHM_INFO',
  'SHM_STAT_ANY',
];

export const hex = (value: number): string => `0x${(value >>> 0).toString(16)}`;
const pointer = (value: number): string => (value === 0 ? 'NULL' : hex(value));

function flagNames(flags: number, known: Constant[]): string[] {
  const names = known.filter((name) => flags & constants[name]);
  const others = names.reduce((rest, name) => rest & ~constants[name], flags);
  return others ? [...names, hex(others)] : names;
}

function describeArguments(name: CallName, [a, b, c]: number[], buffer = pointer(c)): (string | number)[] {
  switch (name) {
    case 'shmget': {
      const mode = `0${(c & PERMISSIONS).toString(8).padStart(2, '0')}`;
      return [a === 0 ? 'IPC_PRIVATE' : hex(a), b >>> 0, [...flagNames(c & ~PERMISSIONS, GET_FLAGS), mode].join('|')];
    }
    case 'shmat':
      return [a, pointer(b), flagNames(c, ATTACH_FLAGS).join('|') || 0];
    case 'shmdt':
      return [pointer(a)];
    case 'shmctl':
      return [a, COMMANDS.find((command) => constants[command] === b) ?? hex(b), buffer];
  }
}

/** `result` is a value or a negated Linux errno. `buffer` replaces the address of shmctl's. */
export function describeCall(name: CallName, args: number[], result: number, buffer?: string): string {
  const value = name === 'shmat' ? hex(result) : result;
  const outcome = result < 0 ? `-1 ${errnoName(-result)} (${strerror(-result)})` : value;
  return `${name}(${describeArguments(name, args, buffer).join(', ')}) = ${outcome}`;
}
