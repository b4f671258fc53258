// One process, from its job to its status.

import type { Kernel } from '../../kernel/kernel.js';
import { isSegmentationFault } from '../../link/accessors.js';
import { trust } from '../../link/compile.js';
import { type Linked, linkProgram } from '../../link/program.js';
import { MEMORY_IMPORT } from '../../passes/fork/pass.js';
import { PROCESS_MODULE } from '../../passes/import-modules.js';
import { adaptWasi } from '../../wasi/pointers.js';
import { type Job, NOT_EXECUTABLE, Word } from '../protocol.js';
import { exitedWith, SIGNALS } from '../signals.js';
import { Forking } from './forking.js';
import { Handlers, SIG_DFL, SIG_IGN } from './handlers.js';
import { importsFor } from './imports.js';
import { Leftover } from './leftover.js';
import { Errno, Exit, type Post, Self } from './self.js';
import { filesFor } from './wasi-calls.js';

/** What Linux would make of the same mistake. */
function verdictOn(error: Error): [signal: number, text: string] {
  const { message } = error;
  if (isSegmentationFault(error)) return [SIGNALS.SIGSEGV, message];
  if (/out of bounds|call stack|too much recursion|null function|indirect call to null/.test(message))
    return [SIGNALS.SIGSEGV, `segmentation fault: ${message}`];
  if (/unaligned/.test(message)) return [SIGNALS.SIGBUS, `bus error: ${message}`];
  if (/by zero|divide result|integer overflow/.test(message))
    return [SIGNALS.SIGFPE, `arithmetic exception: ${message}`];
  return [SIGNALS.SIGABRT, `aborted: ${error instanceof Error ? message : 'uncaught exception'}`];
}

/** The innermost function that has a name. The kernel's have none. */
function placeOf({ stack = '' }: Error): string {
  const name = /^ +at (\S+) \(wasm:/m.exec(stack)?.[1];
  return name ? ` in ${name}` : '';
}

type Outcome = [status: number, complaint?: string];

/** A handler for a trap runs once, after the frames have gone. The program cannot go on from there. */
function outcomeOf(thrown: unknown, handlers?: Handlers): Outcome {
  if (thrown instanceof Exit) return [thrown.status];
  if (thrown instanceof Errno) return [SIGNALS.SIGSEGV];
  if (thrown instanceof WebAssembly.LinkError) return [exitedWith(NOT_EXECUTABLE), thrown.message];
  const [signal, text] = verdictOn(thrown as Error);
  try {
    const { address = 0 } = thrown as { address?: number };
    if (handlers && ![SIG_DFL, SIG_IGN].includes(handlers.actions[signal][0]))
      handlers.runHandler([signal, 0, 1, 0, 0, 0, address]);
  } catch (again) {
    return outcomeOf(again);
  }
  return [signal, text + placeOf(thrown as Error)];
}

const leftover = new Leftover();

export async function live(kernel: Kernel, job: Job, post: Post): Promise<void> {
  const process = kernel.process(job.pid);
  if (!process) return post(['done', SIGNALS.SIGKILL]);
  const self = new Self(kernel, process, job, post);
  post(['done', ...(await outcomeFor(self))]);
  if (job.limits) leftover.keep(self.space.memory);
}

async function outcomeFor(self: Self): Promise<Outcome> {
  const { kernel, process, job, post } = self;
  const handlers = new Handlers(self);
  const files = filesFor(self, handlers);
  const forking = new Forking(self, handlers, files);
  kernel.link.sleepers.wantsInterrupt = () => {
    self.noteSleep();
    return handlers.interrupts();
  };
  let linked: Linked | undefined;
  try {
    const imports = importsFor(self, handlers, files, forking);
    if (job.limits)
      imports[PROCESS_MODULE][MEMORY_IMPORT] = leftover.takeFor(job) ?? new WebAssembly.Memory(job.limits);
    linked = await linkProgram(process, job.trusted ? trust(job.module) : job.module, imports, {
      space: self.space,
      adapt: adaptWasi,
      trace: job.trace ? (line) => self.ask('trace', line) : undefined,
      around: (call) => (a, b, c, d, e) => {
        handlers.deliver();
        const result = call(a, b, c, d, e);
        handlers.deliver();
        return result;
      },
    });
    self.exports = linked.instance.exports;
    self.space.memory = self.exports.memory as WebAssembly.Memory;
    if (!job.image) {
      post(['started']);
      linked.start();
    }
    forking.runProgram();
    return [0];
  } catch (thrown) {
    return outcomeOf(thrown, self.word(Word.Ended) ? undefined : handlers);
  } finally {
    linked?.release();
  }
}
