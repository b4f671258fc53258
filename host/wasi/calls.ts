// The `sysvipc` import module: the C calls, and the ids that WASI has no way to ask for.

import { Identity } from '../../assembly/shared/protocol.js';
import { CONVENTIONS } from '../abi/abis.js';
import { type CallName, describeCall } from '../common/trace.js';
import type { Process } from '../kernel/process.js';
import { wasiResult } from './errno.js';

export function callsFor(process: Process, trace: ((line: string) => void) | undefined): WebAssembly.ModuleImports {
  const { link, task, serial } = process.handle;
  const identity = (which: Identity) => (): number => link.exports.identity(task, serial, which);

  function call(name: CallName): (a: number, b?: number, c?: number) => number {
    const number = CONVENTIONS.wasm32[name];
    return (a, b = 0, c = 0) => {
      const result = process.syscall(number, a, b, c);
      trace?.(describeCall(name, [a, b, c], result));
      return wasiResult(result);
    };
  }

  return {
    shmget: call('shmget'),
    shmat: call('shmat'),
    shmdt: call('shmdt'),
    shmctl: call('shmctl'),
    getpid: () => process.pid,
    getuid: identity(Identity.RealUser),
    geteuid: identity(Identity.User),
    getgid: identity(Identity.Group),
    getegid: identity(Identity.Group),
  };
}
