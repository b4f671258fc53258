// The `sysvipc` import module: the C calls, and the ids that WASI has no way to ask for.

import { MAP_FIXED } from '../../assembly/shared/constants.js';
import { EPERM, ERESTARTNOHAND } from '../../assembly/shared/errno.js';
import { Identity, SEMBUF_SIZE } from '../../assembly/shared/protocol.js';
import { CONVENTIONS } from '../abi/abis.js';
import { decodeText, printable } from '../common/text.js';
import {
  CALL_NAMES,
  describeArguments,
  describeCall,
  describeOperations,
  hex,
  isTraced,
  type TracedName,
} from '../common/trace.js';
import type { Process } from '../kernel/process.js';
import type { Handle } from '../module/handle.js';
import { type Link, rowsOf } from '../module/link.js';
import { ATTACHMENTS_START } from '../passes/segments/contract.js';
import { wasiResult } from './errno.js';
import { type CCall, objectCalls } from './object-calls.js';
import type { ObjectDescriptors } from './open-objects.js';
import type { Space } from './space.js';
import { unsigned } from './staging.js';

export const tooLow = (address: number): string =>
  `${hex(address)} lies in the program's own memory; shared memory needs an address from ${hex(ATTACHMENTS_START)} up`;

/** As many as strace shows. */
const MOST_OPERATIONS_SHOWN = 32;

/** The arguments, with a name or a semop's operations in place of their address. */
function shownArguments(space: Space, name: TracedName, args: number[]): (number | string)[] {
  const [first, at, count] = args.map(unsigned);
  const text = /^(shm_|memfd_)/.test(name) ? space.nameAt(first) : undefined;
  if (text) return [printable(JSON.stringify(decodeText(text))), ...args.slice(1)];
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
  /** Gets a line for each IPC call, as strace would print it. */
  trace?: (line: string) => void;
  /** Gets a line for the user, when a call fails for a limit of this library. */
  hint?: (line: string) => unknown;
  /** Wraps each call that `trace` would show. Results are Linux's. */
  around?: (call: CCall, name: string) => CCall;
  /** Called whenever one is about to wait. Returns whether it has interrupted the process. */
  beforeWaiting?: () => boolean;
}

/** `call`, with `waiting` called whenever it is about to wait. */
export function watched({ sleepers }: Link, call: CCall, waiting: (() => void) | undefined): CCall {
  return (a, b, c, d, e, f) => {
    sleepers.beforeWaiting = waiting;
    try {
      return call(a, b, c, d, e, f);
    } finally {
      sleepers.beforeWaiting = undefined;
    }
  };
}

export function identityCalls({ link, task, serial }: Handle): Record<string, CCall> {
  const identity = (which: Identity) => (): number => link.exports.identity(task, serial, which);
  return {
    getpid: identity(Identity.Process),
    getuid: identity(Identity.RealUser),
    geteuid: identity(Identity.User),
    getgid: identity(Identity.Group),
    getegid: identity(Identity.Group),
  };
}

export function callsFor(
  process: Process,
  space: Space,
  descriptors: ObjectDescriptors,
  hooks: CallHooks,
): Record<string, CCall> {
  const { link } = process.handle;
  const { trace, around = (call) => call, beforeWaiting } = hooks;

  /** A call that sleeps gets a second line, since it may never return. */
  function traced(name: TracedName, call: CCall, say: (line: string) => void): CCall {
    return (...given) => {
      const args = given.filter((value) => value !== undefined);
      const shown = shownArguments(space, name, args);
      let hasSlept = false;
      const result = watched(link, call, () => {
        if (!hasSlept) say(`${describeArguments(name, shown).slice(0, -1)} <unfinished ...>`);
        hasSlept = true;
        beforeWaiting?.();
      })(...args);
      say(describeCall(name, shown, result));
      return result;
    };
  }

  function imported(name: string, call: CCall): CCall {
    if (!isTraced(name)) return (...args) => wasiResult(call(...args));
    const made = around(trace ? traced(name, call, trace) : watched(link, call, beforeWaiting), name);
    return (a, b, c, d, e, f) => {
      let result: number;
      do result = made(a, b, c, d, e, f);
      while (result === -ERESTARTNOHAND);
      const address = name === 'shmat' ? b : name === 'mmap2' && d & MAP_FIXED ? a : -1;
      if (result === -EPERM && address >= 0) hooks.hint?.(`${name.replace('2', '')}: ${tooLow(address)}`);
      return wasiResult(result);
    };
  }

  const systemV = CALL_NAMES.map((name): [string, CCall] => {
    const number = CONVENTIONS.wasm32[name];
    return [name, (a, b = 0, c = 0, d = 0, e = 0) => process.syscall(number, a, b, c, d, e)];
  });
  const calls = [...systemV, ...Object.entries(objectCalls(space, descriptors))];
  return {
    ...Object.fromEntries(calls.map(([name, call]) => [name, imported(name, call)])),
    ...identityCalls(process.handle),
  };
}
