// A program's imports, each made into a point at which signals are delivered.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { PAGE_SIZE } from '../../../assembly/shared/constants.js';
import { EBADF, EINTR, EMFILE, ERESTARTNOHAND } from '../../../assembly/shared/errno.js';
import { Errno } from '../../files/errno.js';
import { LONGEST_PATH } from '../../files/paths.js';
import { type CallHooks, identityCalls } from '../../load/calls.js';
import type { ObjectDescriptors } from '../../load/open-objects.js';
import { bare } from '../../load/program.js';
import { RESTORE_IMPORT, SAVE_IMPORT } from '../../passes/fork/contract.js';
import { PROCESS_MODULE, WASI_MODULE } from '../../passes/import-modules.js';
import { POINT_IMPORT } from '../../passes/signal-points.js';
import { nanosecondsIn } from '../clocks.js';
import type { Calls, LIFE_CALLS } from '../process-calls.js';
import { NOT_YET, type Question, Word } from '../protocol.js';
import { WNOHANG } from '../signals.js';
import { tallied } from '../tally.js';
import { fileCalls } from './file-calls.js';
import type { Forking } from './forking.js';
import { Futexes } from './futexes.js';
import type { Handlers } from './handlers.js';
import { lockCalls } from './lock-calls.js';
import { Fault, type Self } from './self.js';
import { semaphoreCalls } from './semaphore-calls.js';
import { signalCalls } from './signal-calls.js';
import { Transfers } from './transfers.js';
import { wasiCalls } from './wasi-calls.js';

type Import = (...args: never[]) => unknown;

const ANY_CHILD = -1;

function lifeCalls(self: Self, handlers: Handlers, transfers: Transfers, forking: Forking): Calls<typeof LIFE_CALLS> {
  function waitpid(pid: number, status: number, options: number): number {
    const child = options & WNOHANG ? self.ask('wait', pid, options) : handlers.askPatiently('wait', pid, options);
    if (child === NOT_YET) return 0;
    self.putInts(status, self.word(Word.Detail));
    return child;
  }
  const { pid } = self.job;
  return {
    // For a program that calls them with no declaration.
    ...(identityCalls(self.process.handle) as Calls<['getpid', 'getuid', 'geteuid', 'getgid', 'getegid']>),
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
    setsid: () => self.ask('startSession'),
    identify(path, into) {
      self.put(into, self.askForBytes('identify', self.stringAt(path, LONGEST_PATH)));
      return 0;
    },
    clock: () => nanosecondsIn(self.busy.read()),
    dup: (fd) => self.ask('file', 'duplicate', fd, 0, false),
    dupfd: (fd, least) => self.ask('file', 'duplicate', fd, least, false),
    dup2: (fd, to) => (transfers.forget(), self.ask('file', 'duplicate', fd, to, true)),
    getpagesize: () => PAGE_SIZE,
  };
}

/** A function that makes a call between two deliveries, if it has `handlers`. `failed` gives its result for an errno. */
function delivering(
  handlers: Handlers | undefined,
  name: string,
  call: Import,
  failed: (errno: number) => number,
): Import {
  return (...args) => {
    handlers?.deliver();
    let result: unknown;
    try {
      result = call(...args);
    } catch (error) {
      if (error instanceof Fault) error.call ??= name;
      if (!(error instanceof Errno)) throw error;
      handlers?.deliver();
      return failed(error.number);
    }
    handlers?.deliver();
    return result;
  };
}

export function importsFor(self: Self, handlers: Handlers, forking: Forking): WebAssembly.Imports {
  const transfers = new Transfers(self, handlers);
  const futexes = new Futexes(self, handlers);
  const asResult = (errno: number): number => errno;
  const inErrno = (result: number) => (errno: number) => {
    self.putInts(self.global('errno')?.value ?? 0, errno);
    return result;
  };
  const calls: Record<string, Import> = {
    ...lifeCalls(self, handlers, transfers, forking),
    ...signalCalls(self, handlers),
    ...semaphoreCalls(self, handlers, futexes),
    ...lockCalls(self, handlers, futexes),
  };
  const failureOf = (name: string): ((errno: number) => number) =>
    /^pthread_|^sigwait$/.test(name) ? asResult : inErrno(name === 'sem_open' ? 0 : -1);
  const system = { ...wasiCalls(self), ...fileCalls(self, handlers, transfers) };

  function wasiImport(name: string): Import {
    const call: Import = (...args) => (system[name](...args), 0);
    const [plain, delivered] = [undefined, handlers].map((who) => delivering(who, name, call, asResult));
    if (name !== 'fd_write') return delivered;
    // stdio writes two buffers, and notes that only afterwards. A handler that printed in between would repeat them.
    return (...args) => {
      self.heed();
      const errno = (args[2] === 2 ? plain : delivered)(...args);
      if (errno === wasi.ERRNO_PIPE) handlers.deliver();
      return errno;
    };
  }

  const { mailbox } = self;
  const imports: Record<string, WebAssembly.ModuleImports> = bare({
    [WASI_MODULE]: bare({}),
    [PROCESS_MODULE]: bare({
      [SAVE_IMPORT]: (word: number) => forking.frames.push(word),
      [RESTORE_IMPORT]: () => forking.frames.pop(),
      [POINT_IMPORT]() {
        const isWanted = (mailbox[Word.Pending] & ~mailbox[Word.Blocked]) | mailbox[Word.Stopped] | mailbox[Word.Ended];
        if (isWanted || handlers.running > 0) handlers.aside(() => handlers.deliver());
      },
    }),
  });
  for (const { module, name } of WebAssembly.Module.imports(self.job.module)) {
    if (module === WASI_MODULE && Object.hasOwn(system, name)) imports[module][name] = wasiImport(name);
    // No handler may run while fork unwinds or rewinds.
    if (module !== PROCESS_MODULE || !Object.hasOwn(calls, name)) continue;
    const isFailure = (result: unknown): boolean => name.startsWith('pthread_') && (result as number) > 0;
    const call = tallied(self.job.tally, self.busy, name, calls[name], isFailure);
    imports[module][name] = delivering(name === 'fork' ? undefined : handlers, name, call, failureOf(name));
  }
  return imports;
}

/** The supervisor has the table of descriptors. */
export function descriptorsFor(self: Self): ObjectDescriptors {
  function ask(failure: number, ...question: Question): number {
    try {
      return self.ask(...question);
    } catch (error) {
      if (error instanceof Errno) return -failure;
      throw error;
    }
  }
  return {
    adopt(opened, flags) {
      const fd = ask(EMFILE, 'adopt', opened, flags);
      if (fd < 0) self.process.close(opened);
      return fd;
    },
    handleOf: (fd) => ask(EBADF, 'handleOf', fd),
  };
}

/** How the IPC calls meet signals. */
export function callHooksFor(self: Self, handlers: Handlers): CallHooks {
  return {
    hint: (line) => self.ask('hint', line),
    trace: self.job.trace ? (line) => self.ask('trace', line) : undefined,
    beforeWaiting: () => handlers.beforeWaiting(),
    around(given, name) {
      const call = tallied(self.job.tally, self.busy, name, given, (result) => result < 0);
      return (a, b, c, d, e, f) => {
        handlers.deliver();
        const result = call(a, b, c, d, e, f);
        self.busy.resume();
        const { runs } = handlers;
        handlers.deliver();
        return result === -ERESTARTNOHAND && handlers.runs !== runs ? -EINTR : result;
      };
    },
  };
}
