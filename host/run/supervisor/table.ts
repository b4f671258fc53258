// The processes that `run` has on one kernel: who is whose child, and the signals between them.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { KernelError } from '../../common/errors.js';
import type { Kernel } from '../../kernel/kernel.js';
import { Process } from '../../kernel/process.js';
import { infoIndex, NOT_YET, SA_NOCLDSTOP, Word } from '../protocol.js';
import {
  AS_WAITID,
  CONTINUED,
  FROM_KERNEL,
  HARMLESS,
  LAST_SIGNAL,
  OF_THREADS,
  Origin,
  setOf,
  SIGNALS,
  stoppedBy,
  STOPPING,
  WCONTINUED,
  WEXITED,
  WNOHANG,
  WNOWAIT,
  WUNTRACED,
} from '../signals.js';
import { type Member, Stage } from './member.js';
import { Pool } from './pool.js';

/** The parent of orphans. No program is given this pid. */
export const INIT_PID = 1;

export class ProcessTable {
  /** With those that have ended and are yet to be waited for. */
  readonly members = new Map<number, Member>();
  /** Those of the runs that are under way. */
  readonly pools = new Set<Pool>();

  /** `ender` is that of ending.ts. */
  constructor(
    readonly kernel: Kernel,
    private readonly ender: (table: ProcessTable, member: Member, status: number, complaint?: string) => Promise<void>,
  ) {}

  /** Those that may still hold anything. */
  get living(): Member[] {
    return [...this.members.values()].filter(({ stage }) => stage < Stage.Ended);
  }

  end(member: Member, status: number, complaint?: string): void {
    this.ender(this, member, status, complaint).catch(member.party.onError);
  }

  /**
   * Makes a call for a process, unless the caller of `run` has exited it or closed the kernel. A worker that was
   * terminated inside the kernel keeps the lock until this thread has heard of its end.
   */
  async inKernel<T>(
    { pid, process }: Pick<Member, 'pid' | 'process'>,
    call: (process: Process) => T,
  ): Promise<T | undefined> {
    for (;;) {
      try {
        return !this.kernel.link.closed && this.kernel.process(pid) === process ? call(process) : undefined;
      } catch (error) {
        const reaping = [...this.pools].filter((pool) => pool.isReaping);
        if (!(error instanceof KernelError && error.code === 'ERR_LOCK_TIMEOUT' && reaping.length > 0)) throw error;
        await Promise.all(reaping.map((pool) => pool.reaped()));
      }
    }
  }

  /** Makes it look at its mailbox before it can do anything more that another process could see. */
  summon(member: Member, stop: boolean): void {
    member.runner?.ring();
    this.inKernel(member, (process) => {
      process.interrupt({ stop });
      this.kernel.link.exports.summon(process.handle.task, process.handle.serial);
    }).catch(member.party.onError);
  }

  signal(member: Member, signal: number, info = FROM_KERNEL): void {
    if (!member.isAlive) return;
    const bit = setOf(signal);
    if (signal === SIGNALS.SIGCONT && Atomics.exchange(member.mailbox, Word.Stopped, 0))
      this.tellParent(member, CONTINUED);
    if (!(member.word(Word.Pending) & bit)) member.mailbox.set(info, infoIndex(signal));
    if ((member.word(Word.Blocked) | member.word(Word.Handled)) & bit) {
      Atomics.or(member.mailbox, Word.Pending, bit);
    } else if (!((member.word(Word.Ignored) | HARMLESS) & bit)) {
      if (!(bit & STOPPING)) return this.end(member, signal);
      if (Atomics.exchange(member.mailbox, Word.Stopped, 1)) return;
      this.summon(member, true);
      this.tellParent(member, stoppedBy(signal));
    }
    member.runner?.ring();
  }

  /** Those that a pid means to kill(2) and wait(2). */
  #select(caller: Member, pid: number): Member[] {
    const group = pid === 0 ? caller.group : -pid;
    return [...this.members.values()].filter((member) =>
      pid > 0 ? member.pid === pid : pid === -1 ? member !== caller : member.group === group,
    );
  }

  kill(sender: Member, pid: number, signal: number, value?: number): number {
    if (signal < 0 || signal > LAST_SIGNAL) return -wasi.ERRNO_INVAL;
    const { uid, ruid, caps } = sender.identity;
    const targets = this.#select(sender, pid);
    const permitted = targets.filter(
      ({ identity, party }) =>
        [uid, ruid].some((id) => id === identity.ruid || id === identity.uid) ||
        caps.includes('CAP_KILL') ||
        (signal === SIGNALS.SIGCONT && party === sender.party),
    );
    if (signal !== 0)
      for (const target of permitted)
        this.signal(target, signal, [value === undefined ? Origin.User : Origin.Queue, sender.pid, ruid, value ?? 0]);
    if (targets.length === 0) return -wasi.ERRNO_SRCH;
    return permitted.length > 0 || pid === -1 ? 0 : -wasi.ERRNO_PERM;
  }

  wait(parent: Member, pid: number, given: number): [result: number, status?: number] {
    const known = WNOHANG | WUNTRACED | WCONTINUED | OF_THREADS | (given & AS_WAITID && AS_WAITID | WEXITED | WNOWAIT);
    const options = given & AS_WAITID ? given : given | WEXITED;
    if (given & ~known || !(options & (WEXITED | WUNTRACED | WCONTINUED))) return [-wasi.ERRNO_INVAL];
    const children = this.#select(parent, pid).filter(
      (member) => member.parent === parent && (options & WEXITED || member.stage < Stage.Ended),
    );
    for (const child of children) {
      const hasEnded = child.stage === Stage.Ended;
      const status = hasEnded ? child.status : child.change;
      if (status === undefined || !(hasEnded || options & (status === CONTINUED ? WCONTINUED : WUNTRACED))) continue;
      if (options & WNOWAIT) return [child.pid, status];
      child.change = undefined;
      if (hasEnded) {
        this.members.delete(child.pid);
        parent.childrenTime += child.busyTime + child.childrenTime;
      }
      return [child.pid, status];
    }
    return [children.length > 0 ? NOT_YET : -wasi.ERRNO_CHILD];
  }

  tellParent(child: Member, status: number): void {
    const { parent, pid, identity } = child;
    const isAlive = child.stage < Stage.Ended;
    if (!parent) return;
    child.change = status;
    parent.tellNews();
    if (isAlive && parent.word(Word.ChildFlags) & SA_NOCLDSTOP) return;
    const ended: [Origin, number] = status & 0x7f ? [Origin.ChildKilled, status] : [Origin.ChildExited, status >> 8];
    const changed =
      status === CONTINUED ? [Origin.ChildContinued, SIGNALS.SIGCONT] : [Origin.ChildStopped, status >> 8];
    const [origin, value] = isAlive ? changed : ended;
    this.signal(parent, SIGNALS.SIGCHLD, [origin, pid, identity.ruid, value]);
  }
}
