// The processes that `run` has on one kernel: who is whose child, signals between them, and their ends.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { Kernel } from '../../kernel/kernel.js';
import { infoIndex, NOT_YET, SA_NOCLDSTOP, SA_NOCLDWAIT, Word } from '../protocol.js';
import {
  CONTINUED,
  FROM_KERNEL,
  HARMLESS,
  LAST_SIGNAL,
  Origin,
  setOf,
  SIGNALS,
  stoppedBy,
  STOPPING,
  WCONTINUED,
  WNOHANG,
  WUNTRACED,
} from '../signals.js';
import type { Member } from './member.js';
import { NamedSemaphores } from './named.js';
import { Pool } from './pool.js';

/** The parent of orphans. No program that could ask is given this pid. */
export const INIT_PID = 1;
/** Milliseconds that a killed process has to reach a call, which saves its worker for the next. */
const GRACE = 30;

export class ProcessTable {
  /** With those that have ended and are yet to be waited for. */
  readonly members = new Map<number, Member>();
  readonly named = new NamedSemaphores();
  readonly pool: Pool;
  /** Closes a descriptor of the host. */
  closeFile: ((fd: number) => void) | undefined;
  /** Resolve when the workers of killed processes have been dealt with. */
  readonly leaving = new Set<Promise<void>>();

  constructor(readonly kernel: Kernel) {
    this.pool = new Pool(kernel);
  }

  get living(): Member[] {
    return [...this.members.values()].filter(({ isAlive }) => isAlive);
  }

  #wake(member: Member): void {
    member.runner?.ring();
    const at = member.word(Word.SleepsAt);
    if (at < 0) Atomics.notify(this.named.values, ~at);
    else if (at > 0 && !this.kernel.link.closed)
      Atomics.notify(new Int32Array(this.kernel.link.bytes(4 * at + 4).buffer), at);
  }

  signal(member: Member, signal: number, info = FROM_KERNEL): void {
    if (!member.isAlive) return;
    const bit = setOf(signal);
    if (signal === SIGNALS.SIGCONT && Atomics.exchange(member.mailbox, Word.Stopped, 0))
      this.#tellParent(member, CONTINUED);
    if (!(member.word(Word.Pending) & bit)) member.mailbox.set(info, infoIndex(signal));
    if ((member.word(Word.Blocked) | member.word(Word.Handled)) & bit) {
      Atomics.or(member.mailbox, Word.Pending, bit);
    } else if (!((member.word(Word.Ignored) | HARMLESS) & bit)) {
      if (!(bit & STOPPING)) return this.end(member, signal);
      if (!Atomics.exchange(member.mailbox, Word.Stopped, 1)) this.#tellParent(member, stoppedBy(signal));
    }
    this.#wake(member);
  }

  /** Those that a pid means to kill(2) and wait(2). */
  #select(caller: Member, pid: number): Member[] {
    const group = pid === 0 ? caller.group : -pid;
    return [...this.members.values()].filter((member) =>
      pid > 0 ? member.pid === pid : pid === -1 ? member !== caller : member.group === group,
    );
  }

  kill(sender: Member, pid: number, signal: number): number {
    if (signal < 0 || signal > LAST_SIGNAL) return -wasi.ERRNO_INVAL;
    const { uid, ruid, caps } = sender.identity;
    const targets = this.#select(sender, pid);
    const permitted = targets.filter(
      ({ identity, party }) =>
        [uid, ruid].some((id) => id === identity.ruid || id === identity.uid) ||
        caps.includes('CAP_KILL') ||
        (signal === SIGNALS.SIGCONT && party === sender.party),
    );
    if (signal !== 0) for (const target of permitted) this.signal(target, signal, [Origin.User, sender.pid, ruid, 0]);
    if (targets.length === 0) return -wasi.ERRNO_SRCH;
    return permitted.length > 0 || pid === -1 ? 0 : -wasi.ERRNO_PERM;
  }

  wait(parent: Member, pid: number, options: number): [result: number, status?: number] {
    if (options & ~(WNOHANG | WUNTRACED | WCONTINUED)) return [-wasi.ERRNO_INVAL];
    const children = this.#select(parent, pid).filter((member) => member.parent === parent);
    for (const child of children) {
      const { status, change } = child;
      if (status !== undefined) this.members.delete(child.pid);
      else if (change !== undefined && options & (change === CONTINUED ? WCONTINUED : WUNTRACED))
        child.change = undefined;
      else continue;
      return [child.pid, status ?? change];
    }
    return [children.length > 0 ? NOT_YET : -wasi.ERRNO_CHILD];
  }

  #tellParent(child: Member, status: number): void {
    const { parent, pid, isAlive, identity } = child;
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

  release(member: Member, fd: number): void {
    if (member.files.delete(fd) && !this.living.some(({ files }) => files.has(fd))) this.closeFile?.(fd);
  }

  /** Its files stay open until its worker is out of any call on them, lest their numbers be used again under it. */
  #dismiss(member: Member): void {
    const { runner } = member;
    member.runner = undefined;
    const closeFiles = (): void => member.files.forEach((fd) => this.release(member, fd));
    if (!runner) return closeFiles();
    const left: Promise<void> = new Promise<void>((resolve) => {
      const discard = (): void => resolve(this.pool.discard(runner));
      const timer = setTimeout(discard, GRACE);
      runner.onFailure = undefined;
      runner.onMessage = (message) => {
        if (message[0] === 'opened') member.files.add(message[1]);
        if (message[0] !== 'done') return;
        clearTimeout(timer);
        resolve(this.pool.giveBack(runner));
      };
    }).then(() => {
      this.leaving.delete(left);
      closeFiles();
    });
    this.leaving.add(left);
  }

  /** The kernel's process goes at once, so a program that spins on can touch nothing shared. */
  end(member: Member, status: number, complaint?: string): void {
    if (!member.isAlive) return;
    member.status = status;
    member.set(Word.Ended, 1);
    member.answer(0);
    clearTimeout(member.timer?.handle);
    try {
      if (!this.kernel.link.closed && this.kernel.process(member.pid) === member.process) member.process.exit();
    } catch (error) {
      member.party.onError(error);
    }
    this.#wake(member);
    this.#dismiss(member);
    for (const index of member.semaphores) this.named.count(index, -1);
    for (const other of this.members.values()) {
      // It may have held a robust mutex.
      if (other.word(Word.SleepsAt) > 0) this.#wake(other);
      if (other.parent !== member) continue;
      other.parent = undefined;
      other.set(Word.Parent, INIT_PID);
      if (!other.isAlive) this.members.delete(other.pid);
    }
    const { parent } = member;
    const unwanted =
      parent && (parent.word(Word.Ignored) & setOf(SIGNALS.SIGCHLD) || parent.word(Word.ChildFlags) & SA_NOCLDWAIT);
    if (!parent || unwanted) this.members.delete(member.pid);
    this.#tellParent(member, status);
    member.party.onEnd(member, complaint);
  }
}
