// How a process ends. Whether it exits, traps or is killed, it goes through the same stages in the same order:
//
//   Starting, Running
//     | end(): the status is fixed, and the process gets no more signals or answers
//   Stopping     Its sleeping calls end, and its next call or access to a segment ends it. A worker that does not get
//     |          there in time is terminated. Either way this waits until the thread can run none of its code.
//   Releasing    The kernel exits it, which frees its pages and applies its SEM_UNDO. Its files are
//     |          closed, those who wait for its locks are woken, and its children become orphans.
//   Ended        Only now does its parent hear, and after that whoever started the run.
//
// So nothing that a process holds is given away while it could still use it.

import { BusyClock } from '../clocks.js';
import { LockSleep, SA_NOCLDWAIT, Word } from '../protocol.js';
import { setOf, SIGNALS } from '../signals.js';
import { Member, Stage } from './member.js';
import type { Runner } from './pool.js';
import { INIT_PID, ProcessTable } from './table.js';

/** Milliseconds that a process has to stop by itself, which saves its worker for the next. */
const GRACE = 30;

/** Resolves once its thread has left its code for good. */
function stopThread(table: ProcessTable, member: Member, runner: Runner): Promise<void> {
  return new Promise((stopped) => {
    const terminate = (): void => {
      clearTimeout(timer);
      stopped(member.party.pool.discard(runner));
    };
    const timer = setTimeout(terminate, GRACE);
    runner.onFailure = terminate;
    runner.onMessage = ([kind]) => {
      if (kind !== 'done') return;
      clearTimeout(timer);
      stopped(member.party.pool.giveBack(runner));
    };
    member.set(Word.Ended, 1);
    member.answer(0);
    table.summon(member, false);
  });
}

async function release(table: ProcessTable, member: Member): Promise<void> {
  member.descriptors.closeAll();
  await table.inKernel(member, (process) => process.exit()).catch(member.party.onError);
  for (const other of table.members.values()) {
    // It may have held a robust mutex, or been about to wake somebody.
    if (Atomics.compareExchange(other.mailbox, Word.LockSleep, LockSleep.Asleep, LockSleep.Doubtful))
      other.runner?.ring();
    if (other.parent !== member) continue;
    other.parent = undefined;
    other.set(Word.Parent, INIT_PID);
    if (other.stage === Stage.Ended) table.members.delete(other.pid);
  }
}

function report(table: ProcessTable, member: Member): void {
  const { parent } = member;
  const unwanted =
    parent && (parent.word(Word.Ignored) & setOf(SIGNALS.SIGCHLD) || parent.word(Word.ChildFlags) & SA_NOCLDWAIT);
  if (!parent || unwanted) table.members.delete(member.pid);
  table.tellParent(member, member.status);
  member.onProgress?.('ended');
  member.party.onEnd(member);
}

/** Does nothing to a process that is ending already. */
export async function end(table: ProcessTable, member: Member, status: number, complaint?: string): Promise<void> {
  if (!member.isAlive) return;
  Object.assign(member, { stage: Stage.Stopping, status, complaint, busyTime: new BusyClock(member.mailbox).read() });
  clearTimeout(member.timer?.handle);
  if (member.unborn?.stage === Stage.Starting) table.end(member.unborn, SIGNALS.SIGKILL);
  if (member.promised) member.party.pool.offer(member.promised);
  if (member.runner) await stopThread(table, member, member.runner);
  Object.assign(member, { stage: Stage.Releasing, runner: undefined });
  if (member.tally) member.program.summary?.add(member.tally, new BusyClock(member.mailbox));
  await release(table, member);
  member.stage = Stage.Ended;
  report(table, member);
}
