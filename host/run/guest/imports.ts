// A program's imports, each made into a point at which signals are delivered.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { PAGE_SIZE } from '../../../assembly/shared/constants.js';
import { callsFor } from '../../link/calls.js';
import { PROCESS_MODULE, WASI_MODULE } from '../../passes/import-modules.js';
import type { Calls, LIFE_CALLS } from '../process-calls.js';
import { NOT_YET, Word } from '../protocol.js';
import { WNOHANG } from '../signals.js';
import { nanosecondsIn } from './clocks.js';
import type { Files } from './files.js';
import type { Forking } from './forking.js';
import { Futexes } from './futexes.js';
import type { Handlers } from './handlers.js';
import { lockCalls } from './lock-calls.js';
import { Errno, failWith, type Self } from './self.js';
import { semaphoreCalls } from './semaphore-calls.js';
import { signalCalls } from './signal-calls.js';
import { wasiCalls } from './wasi-calls.js';

type Import = (...args: never[]) => unknown;

const ANY_CHILD = -1;

function lifeCalls(self: Self, handlers: Handlers, files: Files, forking: Forking): Calls<typeof LIFE_CALLS> {
  function waitpid(pid: number, status: number, options: number): number {
    const child = options & WNOHANG ? self.ask('wait', pid, options) : handlers.askPatiently('wait', pid, options);
    if (child === NOT_YET) return 0;
    self.putInts(status, self.word(Word.Detail));
    return child;
  }
  const { pid } = self.job;
  return {
    // For a program that calls them with no declaration.
    ...(callsFor(self.process, self.space, undefined) as Calls<['getpid', 'getuid', 'geteuid', 'getgid', 'getegid']>),
    fork() {
      if (!forking.isUnderWay) handlers.deliver();
      return forking.call();
    },
    wait: (status = 0) => waitpid(ANY_CHILD, status, 0),
    waitpid,
    getppid: () => self.word(Word.Parent),
    getpgrp: () => self.ask('group', pid),
    getpgid: (of) => self.ask('group', of || pid),
    setpgid: (of, group) => self.ask('group', of || pid, group || of || pid) && 0,
    setsid: () => (self.ask('group', pid) === pid ? failWith(wasi.ERRNO_PERM) : self.ask('group', pid, pid)),
    clock: () => nanosecondsIn(self.busyTime),
    dup: (fd) => files.add(files.get(fd)),
    dup2: (fd, to) => files.put(files.get(fd), to),
    getpagesize: () => PAGE_SIZE,
  };
}

/** A function that makes a call between two deliveries, if it has `handlers`. `failed` gives its result for an errno. */
function delivering(handlers: Handlers | undefined, call: Import, failed: (errno: number) => number): Import {
  return (...args) => {
    handlers?.deliverUnlessWriting();
    let result: unknown;
    try {
      result = call(...args);
    } catch (error) {
      if (!(error instanceof Errno)) throw error;
      handlers?.deliverUnlessWriting();
      return failed(error.number);
    }
    handlers?.deliverUnlessWriting();
    return result;
  };
}

export function importsFor(self: Self, handlers: Handlers, files: Files, forking: Forking): WebAssembly.Imports {
  const futexes = new Futexes(self, handlers);
  const asResult = (errno: number): number => errno;
  const inErrno = (result: number) => (errno: number) => {
    self.putInts(self.global('errno')?.value ?? 0, errno);
    return result;
  };
  const calls: Record<string, Import> = {
    ...lifeCalls(self, handlers, files, forking),
    ...signalCalls(self, handlers),
    ...semaphoreCalls(self, handlers, futexes),
    ...lockCalls(self, handlers, futexes),
  };
  const failureOf = (name: string): ((errno: number) => number) =>
    /^pthread_|^sigwait$/.test(name) ? asResult : inErrno(name === 'sem_open' ? 0 : -1);
  const system = wasiCalls(self, handlers, files);

  const imports: Record<string, WebAssembly.ModuleImports> = { [WASI_MODULE]: {}, [PROCESS_MODULE]: {} };
  for (const { module, name } of WebAssembly.Module.imports(self.job.module)) {
    if (module === WASI_MODULE && Object.hasOwn(system, name))
      imports[module][name] = delivering(handlers, system[name], asResult);
    // No handler may run while fork unwinds or rewinds.
    if (module === PROCESS_MODULE && Object.hasOwn(calls, name))
      imports[module][name] = delivering(name === 'fork' ? undefined : handlers, calls[name], failureOf(name));
  }
  // `withAttachedPointers` may use these on the program's behalf.
  for (const name of ['fd_fdstat_get', 'args_sizes_get', 'environ_sizes_get'])
    imports[WASI_MODULE][name] ??= delivering(handlers, system[name], asResult);
  return imports;
}
