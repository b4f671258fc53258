// Handing a process to a worker, and answering what it then asks.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { copyBytes } from '../../common/bytes.js';
import { FileCalls } from '../../files/calls.js';
import { descriptorFor } from '../../files/descriptors.js';
import { CallerError, errnoOf, failWith } from '../../files/errno.js';
import type { Awaitable } from '../../files/open-file.js';
import { isTrusted } from '../../load/trust.js';
import { realClock, realTime } from '../clocks.js';
import {
  type ForkImage,
  MAILBOX_DATA_AT,
  MAILBOX_DATA_SIZE,
  NOT_EXECUTABLE,
  type Question,
  type Questions,
  Word,
} from '../protocol.js';
import { exitedWith, SIGNALS } from '../signals.js';
import { Member, Stage } from './member.js';
import { type InKernel, ObjectFile } from './object-file.js';
import type { ProcessTable } from './table.js';

/** On one kernel: those that run, each in a worker, and those with the ones that nobody has waited for. */
export const MOST_RUNNING = 128;
const MOST_MEMBERS = 4096;
const LONGEST_TIMEOUT = 2 ** 31 - 1;

/** For bytes, the result is their number. */
type Answer = void | number | Uint8Array | [result: number, detail?: number];
type Answerers = { [Name in Exclude<keyof Questions, 'rest'>]: (...args: Questions[Name]) => Awaitable<Answer> };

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

const MOST_AHEAD = 3;

/** The parent waits until the child has its memory, so that a child that cannot start is EAGAIN and was never there. */
async function fork(table: ProcessTable, parent: Member, image: ForkImage): Promise<number> {
  const hasRoom = table.living.length < MOST_RUNNING && table.members.size < MOST_MEMBERS;
  const child = await table.inKernel(parent, (original) => {
    const process = hasRoom && parent.isAlive ? original.clone(0) : null;
    if (!process) return undefined;
    const descriptors = parent.descriptors.copy((file) =>
      file instanceof ObjectFile ? file.inheritedBy(process) : file,
    );
    const made = new Member(process, parent.program, parent.party, parent.group, descriptors);
    for (const word of [Word.Blocked, Word.Handled, Word.Ignored, Word.ChildFlags]) made.set(word, parent.word(word));
    made.set(Word.Parent, parent.pid);
    Object.assign(made, { parent, origin: parent.origin, session: parent.session });
    table.members.set(made.pid, (parent.unborn = made));
    return made;
  });
  if (!child) return -wasi.ERRNO_AGAIN;
  if (child.stage < Stage.Ended) {
    const settled = new Promise((resolve) => (child.onProgress = resolve));
    void hand(table, child, image);
    // Whoever has several children is likely to want more, and their workers can start side by side.
    parent.party.pool.warm(Math.min(table.living.filter(({ party }) => party === parent.party).length - 2, MOST_AHEAD));
    await settled;
  }
  parent.unborn = undefined;
  return child.parent ? child.pid : -wasi.ERRNO_AGAIN;
}

/** For one run. */
const MOST_HINTS = 100;

async function forCaller(call: () => unknown): Promise<void> {
  try {
    await call();
  } catch (error) {
    throw new CallerError(error);
  }
}

function answerersFor(table: ProcessTable, member: Member): Answerers {
  const { program } = member;
  const files = new FileCalls(member.descriptors);
  return {
    fork: (image) => fork(table, member, image),
    wait: (pid, options) => table.wait(member, pid, options),
    kill: (...request) => table.kill(member, ...request),
    timer(first, interval = 0) {
      const left = member.timer ? Math.max(Math.ceil(1000 * (member.timer.due - performance.now())), 1) : 0;
      if (first !== undefined) clearTimeout(member.timer?.handle);
      if (first !== undefined) member.timer = undefined;
      if (first) setTimer(table, member, performance.now() + first, interval);
      return [Math.min(Math.floor(left / 1e6), LONGEST_TIMEOUT), left % 1e6];
    },
    group(pid, group) {
      const target = table.members.get(pid);
      if (group !== undefined && group < 0) return -wasi.ERRNO_INVAL;
      if (!target || (group !== undefined && target !== member && target.parent !== member)) return -wasi.ERRNO_SRCH;
      if (group === undefined) return target.group;
      const isNear = (other: Member): boolean => other.party === member.party && other.session === member.session;
      const exists = group === pid || table.living.some((other) => other.group === group && isNear(other));
      return exists && isNear(target) && target.session !== pid ? (target.group = group) : -wasi.ERRNO_PERM;
    },
    startSession: () =>
      table.living.some(({ group }) => group === member.pid)
        ? -wasi.ERRNO_PERM
        : (member.session = member.group = member.pid),
    childrenTime: () => [Math.floor(member.childrenTime), Math.floor((member.childrenTime % 1) * 1000)],
    identify(path) {
      const { dev, ino } = program.identify?.(path) ?? failWith(wasi.ERRNO_NOSYS);
      return new Uint8Array(BigUint64Array.of(dev, ino).buffer);
    },
    async hint(line) {
      const [text, { hints }] = [`${program.args[0]}: ${line}`, member.party];
      if (!hints.has(text) && hints.size < MOST_HINTS && hints.add(text)) await forCaller(() => program.complain(text));
    },
    file: (name, ...args) => Reflect.apply(files[name], files, args),
    trace: (line) => forCaller(() => program.trace?.(`[pid ${member.pid}] ${line}`)),
    adopt(opened, flags) {
      const inKernel: InKernel = (process, call) => table.inKernel({ pid: process.pid, process }, call);
      const file = new ObjectFile(inKernel, member.process, opened, flags);
      return member.descriptors.put(member.descriptors.vacancy(), descriptorFor(file));
    },
    handleOf(fd) {
      const { file } = member.descriptors.get(fd);
      return file instanceof ObjectFile ? file.opened : -wasi.ERRNO_BADF;
    },
  };
}

/** Returns a function that answers one question. */
function answererFor(table: ProcessTable, member: Member): (question: Question) => Promise<void> {
  const answerers = answerersFor(table, member);
  const data = new Uint8Array(member.mailbox.buffer, MAILBOX_DATA_AT);
  let rest: Uint8Array = data.subarray(0, 0);

  async function replyTo([name, ...args]: Question): Promise<Answer> {
    try {
      return name === 'rest' ? rest : await Reflect.apply(answerers[name], undefined, args);
    } catch (error) {
      if (error instanceof CallerError) throw error.cause;
      return -errnoOf(error);
    }
  }

  return async (question) => {
    const reply = (await replyTo(question)) ?? 0;
    if (!member.isAlive) return;
    if (typeof reply === 'number') return member.answer(reply);
    if (Array.isArray(reply)) return member.answer(...reply);
    copyBytes(reply.subarray(0, MAILBOX_DATA_SIZE), data, 0);
    rest = reply.subarray(MAILBOX_DATA_SIZE);
    member.answer(reply.length);
  };
}

/** Gives a worker the process: from its start, or from the fork that `image` holds. */
export async function hand(table: ProcessTable, member: Member, image?: ForkImage): Promise<void> {
  const { pid, mailbox, tally, origin, program, party } = member;
  function end(status: number, complaint?: string): void {
    const isStillborn = image && member.stage === Stage.Starting;
    if (isStillborn) member.parent = undefined;
    table.end(member, status, isStillborn ? undefined : complaint);
  }
  if (!member.isAlive) return;
  const runner = await (member.promised = party.pool.take()).catch((error: Error) => error);
  if (!member.isAlive) return;
  member.promised = undefined;
  if (runner instanceof Error) return image ? end(SIGNALS.SIGKILL) : party.onError(runner);
  const answer = answererFor(table, member);

  member.runner = runner;
  runner.onFailure = (cause) => end(exitedWith(NOT_EXECUTABLE), cause);
  runner.onMessage = (message) => {
    if (message[0] === 'done') {
      member.runner = undefined;
      party.pool.giveBack(runner);
      end(message[1], message[2]);
    } else if (message[0] === 'started' || message[0] === 'slept') {
      member.stage = Stage.Running;
      member.onProgress?.(message[0]);
    } else {
      answer(message as Question).catch(party.onError);
    }
  };
  // This notices if the system's clock has been set.
  realTime();
  const { module, limits, args, env } = program;
  const [trusted, trace] = [isTrusted(module), program.trace !== undefined];
  runner.post({ module, origin, trusted, limits, args, env, trace, tally, lead: realClock.lead, pid, mailbox, image });
}
