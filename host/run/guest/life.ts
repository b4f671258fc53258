// One process, from its job to its status.

import { Errno } from '../../files/errno.js';
import type { Kernel } from '../../kernel/kernel.js';
import { isSegmentationFault } from '../../load/accessors.js';
import { type Loaded, loadProgram } from '../../load/program.js';
import { trust } from '../../load/trust.js';
import { PROCESS_MODULE } from '../../passes/import-modules.js';
import { MEMORY_IMPORT } from '../../passes/processes.js';
import { type Job, NOT_EXECUTABLE, Word } from '../protocol.js';
import { exitedWith, SIGNALS } from '../signals.js';
import { Forking } from './forking.js';
import { Handlers, SIG_DFL, SIG_IGN } from './handlers.js';
import { callHooksFor, descriptorsFor, importsFor } from './imports.js';
import { Leftover } from './leftover.js';
import { Exit, Fault, type Post, Self } from './self.js';

/** What Linux would make of the same mistake. */
function verdictOn(error: Error | Fault): [signal: number, text: string] {
  if (error instanceof Fault) {
    const kind = error.signal === SIGNALS.SIGBUS ? 'bus error' : 'segmentation fault';
    return [error.signal, `${kind}: ${error.cause}${error.call ? ` in ${error.call}` : ''}`];
  }
  const { message } = error;
  if (isSegmentationFault(error)) return [SIGNALS.SIGSEGV, message];
  if ('code' in error && error.code === 'SIGBUS') return [SIGNALS.SIGBUS, message];
  if (/out of bounds|call stack|too much recursion|null function|indirect call to null/.test(message))
    return [SIGNALS.SIGSEGV, `segmentation fault: ${message}`];
  if (/unaligned/.test(message)) return [SIGNALS.SIGBUS, `bus error: ${message}`];
  if (/by zero|divide result|integer overflow/.test(message))
    return [SIGNALS.SIGFPE, `arithmetic exception: ${message}`];
  return [SIGNALS.SIGABRT, `aborted: ${error instanceof Error ? message : 'uncaught exception'}`];
}

/** The engine puts the module's name in front of a function's, and shows it alone for one that the rewriter has added. */
const NAMELESS = /^ +at (\S+) \(wasm:\/\/wasm\/\1-\w+:.*/gm;

/** The innermost function that has a name. The kernel's have none. */
function placeOf({ stack = '' }: Error): string {
  const name = /^ +at (?:\S*?\.)??([^.\s]+(?:\.\d+)*) \(wasm:/m.exec(stack.replace(NAMELESS, ''))?.[1];
  return name ? ` in ${name}` : '';
}

const isOutOfMemory = (thrown: unknown): boolean =>
  thrown instanceof Error && /could not allocate|out of memory/i.test(thrown.message);

type Outcome = [status: number, complaint?: string];

/** A handler for a trap runs once, after the frames have gone. The program cannot go on from there. */
function outcomeOf(thrown: unknown, handlers?: Handlers): Outcome {
  if (thrown instanceof Exit) return [thrown.status];
  if (thrown instanceof Errno)
    return [SIGNALS.SIGSEGV, 'segmentation fault: the stack has no room for a signal handler'];
  if (thrown instanceof WebAssembly.LinkError || isOutOfMemory(thrown))
    return [exitedWith(NOT_EXECUTABLE), (thrown as Error).message];
  const [signal, text] = verdictOn(thrown as Error);
  try {
    const { address = 0 } = thrown as { address?: number };
    if (handlers && ![SIG_DFL, SIG_IGN].includes(handlers.actions[signal][0]))
      handlers.aside(() => handlers.runHandler([signal, 0, 1, 0, 0, 0, address]));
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
  const handlers = new Handlers(self);
  post(['done', ...(await outcomeFor(self, handlers))]);
  // No copy would overwrite what a handler has left on a spare stack.
  if (job.limits && !handlers.hasUsedSpares) leftover.keep(self.space.memory);
}

async function outcomeFor(self: Self, handlers: Handlers): Promise<Outcome> {
  const { process, job, post, space } = self;
  const forking = new Forking(self, handlers);
  let loaded: Loaded | undefined;
  try {
    const imports = importsFor(self, handlers, forking);
    if (job.limits)
      imports[PROCESS_MODULE][MEMORY_IMPORT] = leftover.takeFor(job) ?? new WebAssembly.Memory(job.limits);
    const options = {
      ...callHooksFor(self, handlers),
      space,
      descriptors: descriptorsFor(self),
      onSummons: () => self.heed(),
    };
    loaded = await loadProgram(process, job.trusted ? trust(job.module) : job.module, imports, options);
    self.exports = loaded.instance.exports;
    space.memory = self.exports.memory as WebAssembly.Memory;
    const isChild = job.image !== undefined;
    forking.prepare();
    post(['started']);
    // A summons that came before the program was loaded did not reach it.
    self.heed();
    if (!isChild) loaded.start();
    forking.runProgram();
    return [0];
  } catch (thrown) {
    return outcomeOf(thrown, self.word(Word.Ended) ? undefined : handlers);
  } finally {
    loaded?.release();
  }
}
