// The `sysvipc` import module: the C calls, and the ids that WASI has no way to ask for.

import { EPERM, ERESTARTNOHAND } from '../../assembly/shared/errno.js';
import { Identity, SEMBUF_SIZE } from '../../assembly/shared/protocol.js';
import { CONVENTIONS } from '../abi/abis.js';
import {
  CALL_NAMES,
  type CallName,
  describeArguments,
  describeCall,
  describeOperations,
  hex,
} from '../common/trace.js';
import type { Process } from '../kernel/process.js';
import { rowsOf } from '../module/link.js';
import { ATTACHMENTS_START } from '../passes/segments/contract.js';
import { wasiResult } from './errno.js';
import { mappingCalls } from './mappings.js';
import type { Space } from './space.js';
import { unsigned } from './staging.js';

export type CCall = (...args: number[]) => number;

export const tooLow = (address: number): string =>
  `${hex(address)} lies in the program's own memory; shared memory needs an address from ${hex(ATTACHMENTS_START)} up`;

/** As many as strace shows. */
const MOST_OPERATIONS_SHOWN = 32;

/** The arguments, with a semop's operations in place of their address. */
function shownArguments(space: Space, name: CallName, args: number[]): (number | string)[] {
  const [, at, count] = args.map(unsigned);
  const size = count * SEMBUF_SIZE;
  if (!/^sem.*op$/.test(name) || at === 0 || count > MOST_OPERATIONS_SHOWN || space.reach(at, size, false) < size)
    return args;
  const fields = [...new Int16Array(space.read(at, size).buffer, 0, 3 * count)];
  const operations = rowsOf(fields, 3).map(([number, amount, flags]): [number, number, number] => [
    number & 0xffff,
    amount,
    flags & 0xffff,
  ]);
  return [args[0], describeOperations(operations), ...args.slice(2)];
}

export interface CallHooks {
  /** Gets a line for each System V call, as strace would print it. */
  trace?: (line: string) => void;
  /** Gets a line for the user, when a call fails for a limit of this library. */
  hint?: (line: string) => unknown;
  /** Wraps each System V call. Results are Linux's. */
  around?: (call: CCall) => CCall;
  /** Called whenever one is about to wait. */
  beforeWaiting?: () => void;
}

export function callsFor(process: Process, space: Space, hooks: CallHooks): Record<string, CCall> {
  const { link, task, serial } = process.handle;
  const { sleepers } = link;
  const { trace, around = (call) => call, beforeWaiting } = hooks;
  const identity = (which: Identity) => (): number => link.exports.identity(task, serial, which);

  function syscall(number: number, waiting: (() => void) | undefined, a: number, b = 0, c = 0, d = 0, e = 0): number {
    sleepers.beforeWaiting = waiting;
    try {
      return process.syscall(number, a, b, c, d, e);
    } finally {
      sleepers.beforeWaiting = undefined;
    }
  }

  /** A call that sleeps gets a second line, since it may never return. */
  function traced(name: CallName, say: (line: string) => void): CCall {
    return (...given) => {
      const args = given.filter((value) => value !== undefined) as [number];
      const shown = shownArguments(space, name, args);
      let hasSlept = false;
      const waiting = (): void => {
        if (!hasSlept) say(`${describeArguments(name, shown).slice(0, -1)} <unfinished ...>`);
        hasSlept = true;
        beforeWaiting?.();
      };
      const result = syscall(CONVENTIONS.wasm32[name], waiting, ...args);
      say(describeCall(name, shown, result));
      return result;
    };
  }

  function call(name: CallName): CCall {
    const number = CONVENTIONS.wasm32[name];
    const made = around(trace ? traced(name, trace) : (a, b, c, d, e) => syscall(number, beforeWaiting, a, b, c, d, e));
    return (a, b, c, d, e) => {
      let result: number;
      do result = made(a, b, c, d, e);
      while (result === -ERESTARTNOHAND);
      if (result === -EPERM && name === 'shmat') hooks.hint?.(`shmat: ${tooLow(b)}`);
      return wasiResult(result);
    };
  }

  return {
    ...Object.fromEntries(CALL_NAMES.map((name) => [name, call(name)])),
    ...mappingCalls(process),
    getpid: identity(Identity.Process),
    getuid: identity(Identity.RealUser),
    geteuid: identity(Identity.User),
    getgid: identity(Identity.Group),
    getegid: identity(Identity.Group),
  };
}
