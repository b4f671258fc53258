// The `sysvipc` import module: the C calls, and the ids that WASI has no way to ask for.

import { Identity, SEMBUF_SIZE } from '../../assembly/shared/protocol.js';
import { CONVENTIONS } from '../abi/abis.js';
import { CALL_NAMES, type CallName, describeCall, describeOperations } from '../common/trace.js';
import type { Process } from '../kernel/process.js';
import { rowsOf } from '../module/link.js';
import { wasiResult } from './errno.js';
import type { Space } from './space.js';
import { unsigned } from './staging.js';

export type CCall = (...args: number[]) => number;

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

export function callsFor(
  process: Process,
  space: Space,
  trace: ((line: string) => void) | undefined,
): Record<string, CCall> {
  const { link, task, serial } = process.handle;
  const identity = (which: Identity) => (): number => link.exports.identity(task, serial, which);

  function call(name: CallName): CCall {
    const number = CONVENTIONS.wasm32[name];
    if (!trace) return (a, b = 0, c = 0, d = 0, e = 0) => wasiResult(process.syscall(number, a, b, c, d, e));
    return (...given) => {
      const args = given.filter((value) => value !== undefined);
      const shown = shownArguments(space, name, args);
      const result = process.syscall(number, ...args);
      trace(describeCall(name, shown, result));
      return wasiResult(result);
    };
  }

  return {
    ...Object.fromEntries(CALL_NAMES.map((name) => [name, call(name)])),
    getpid: () => process.pid,
    getuid: identity(Identity.RealUser),
    geteuid: identity(Identity.User),
    getgid: identity(Identity.Group),
    getegid: identity(Identity.Group),
  };
}
