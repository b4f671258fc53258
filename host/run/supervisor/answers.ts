// Handing a process to a worker, and answering what it then asks.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { isTrusted } from '../../link/compile.js';
import {
  type Description,
  type ForkImage,
  MAILBOX_DATA_AT,
  MAILBOX_DATA_SIZE,
  NOT_EXECUTABLE,
  NOT_YET,
  type Question,
  type Questions,
  Word,
} from '../protocol.js';
import { exitedWith, SIGNALS } from '../signals.js';
import { Member, type Program } from './member.js';
import type { Input, Output } from './streams.js';
import type { ProcessTable } from './table.js';

/** On one kernel: those that run, each in a worker, and those with the ones that nobody has waited for. */
export const MOST_RUNNING = 128;
const MOST_MEMBERS = 4096;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

type Answer = number | [result: number, detail?: number];
type Answerers = { [Name in keyof Questions]: (...args: Questions[Name]) => Answer | Promise<Answer> };

function setTimer(table: ProcessTable, member: Member, due: number, interval: number): void {
  const expire = (): void => {
    const now = performance.now();
    if (now < due) return setTimer(table, member, due, interval);
    member.timer = undefined;
    if (interval > 0) setTimer(table, member, Math.max(due + interval, now), interval);
    table.signal(member, SIGNALS.SIGALRM);
  };
  // Node warns of a negative delay.
  const delay = Math.min(Math.max(due - performance.now(), 0), LONGEST_TIMEOUT);
  member.timer = { due, handle: setTimeout(expire, delay) };
}

/** The parent waits until the child has a worker, so that the two start together as they would on Linux. */
async function fork(table: ProcessTable, parent: Member, image: ForkImage): Promise<number> {
  if (table.living.length >= MOST_RUNNING || table.members.size >= MOST_MEMBERS) return -wasi.ERRNO_AGAIN;
  const process = parent.process.clone(0);
  if (!process) return -wasi.ERRNO_AGAIN;
  const child = new Member(process, parent.program, parent.party, parent.group);
  for (const word of [Word.Blocked, Word.Handled, Word.Ignored, Word.ChildFlags]) child.set(word, parent.word(word));
  child.set(Word.Parent, parent.pid);
  Object.assign(child, {
    parent,
    origin: parent.origin,
    files: new Set(parent.files),
    semaphores: [...parent.semaphores],
  });
  for (const index of child.semaphores) table.named.count(index, 1);
  table.members.set(child.pid, child);
  try {
    await hand(table, child, image);
    return child.pid;
  } catch {
    child.parent = undefined;
    table.end(child, SIGNALS.SIGKILL);
    return -wasi.ERRNO_AGAIN;
  }
}

function answerersFor(table: ProcessTable, member: Member): Answerers {
  const { streams, trace } = member.program;
  return {
    fork: (image) => fork(table, member, image),
    wait: (pid, options) => table.wait(member, pid, options),
    kill: (pid, signal) => table.kill(member, pid, signal),
    timer(first, interval) {
      const left = member.timer ? Math.max(Math.ceil(1000 * (member.timer.due - performance.now())), 1) : 0;
      clearTimeout(member.timer?.handle);
      member.timer = undefined;
      if (first > 0) setTimer(table, member, performance.now() + first, interval);
      return [Math.min(Math.floor(left / 1e6), LONGEST_TIMEOUT), left % 1e6];
    },
    group(pid, group) {
      const target = table.members.get(pid);
      if (!target || (group !== undefined && target !== member && target.parent !== member)) return -wasi.ERRNO_SRCH;
      if (group === undefined) return target.group;
      if (group < 0) return -wasi.ERRNO_INVAL;
      const exists = table.living.some((other) => other.group === group && other.party === member.party);
      return group === pid || exists ? (target.group = group) : -wasi.ERRNO_PERM;
    },
    read(length) {
      const bytes = (streams[0] as Input).take(Math.min(length, MAILBOX_DATA_SIZE), member.tellNews);
      if (bytes) new Uint8Array(member.mailbox.buffer).set(bytes, MAILBOX_DATA_AT);
      return bytes?.length ?? NOT_YET;
    },
    async write(stream, bytes) {
      try {
        await (streams[stream] as Output).write(bytes);
        return 0;
      } catch (error) {
        if ((error as { code?: string } | undefined)?.code === 'EPIPE') return -wasi.ERRNO_PIPE;
        throw error;
      }
    },
    async trace(line) {
      await trace?.(`[pid ${member.pid}] ${line}`);
      return 0;
    },
    close(fd) {
      table.release(member, fd);
      return 0;
    },
    openSemaphore(...request) {
      const index = table.named.open(member.identity, ...request);
      if (index >= 0) member.semaphores.push(index);
      return index;
    },
    closeSemaphore(index) {
      if (!member.semaphores.includes(index)) return -wasi.ERRNO_INVAL;
      member.semaphores.splice(member.semaphores.indexOf(index), 1);
      table.named.count(index, -1);
      return 0;
    },
    unlinkSemaphore: (name) => table.named.unlink(member.identity, name),
  };
}

function descriptionsOf({ streams, dirs }: Program): Description[] {
  return [
    ...streams.map((end, stream): Description =>
      'kind' in end ? end : { kind: 'relayed', stream: stream as 0 | 1 | 2, terminal: end.terminal },
    ),
    ...Object.entries(dirs).map(([name, path]): Description => ({ kind: 'directory', name, path })),
  ];
}

/** Resolves once a worker has the process: from its start, or from the fork that `image` holds. */
export async function hand(table: ProcessTable, member: Member, image?: ForkImage): Promise<void> {
  const { pid, mailbox, program, party } = member;
  const runner = await table.pool.take();
  if (!member.isAlive) return table.living.length > 0 ? table.pool.giveBack(runner) : table.pool.discard(runner);
  const answerers = answerersFor(table, member);

  async function answer([name, ...args]: Question): Promise<void> {
    const reply = await (answerers[name] as (...given: unknown[]) => Answer | Promise<Answer>)(...args);
    const [result, detail] = typeof reply === 'number' ? [reply] : reply;
    if (member.isAlive) member.answer(result, detail);
  }

  member.runner = runner;
  runner.onFailure = (cause) => table.end(member, exitedWith(NOT_EXECUTABLE), cause);
  runner.onMessage = (message) => {
    if (message[0] === 'done') {
      member.runner = undefined;
      table.pool.giveBack(runner);
      table.end(member, message[1], message[2]);
    } else if (message[0] === 'opened') member.files.add(message[1]);
    else if (message[0] === 'started' || message[0] === 'slept') member.onProgress?.(message[0]);
    else answer(message as Question).catch(party.onError);
  };
  const { module, limits, args, env } = program;
  const files = image ? [] : descriptionsOf(program);
  const trace = program.trace !== undefined;
  runner.post({
    module,
    origin: member.origin,
    trusted: isTrusted(module),
    limits,
    args,
    env,
    trace,
    files,
    pid,
    mailbox,
    named: table.named.values,
    image,
  });
}
