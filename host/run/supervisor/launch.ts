// Starts a list of programs in order, and follows them until the last descendant has ended.

import { Descriptors } from '../../files/descriptors.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { requireIsolation } from '../../kernel/ticket.js';
import { Word } from '../protocol.js';
import { shellStatus, SIGNALS } from '../signals.js';
import { hand, MOST_RUNNING } from './answers.js';
import { end } from './ending.js';
import { Member, type Party, type Program } from './member.js';
import { Pool } from './pool.js';
import { TABLES } from './running.js';
import { INIT_PID, ProcessTable } from './table.js';

/** Milliseconds after which the next program starts, if the one before has not slept by then. */
const HEAD_START = 100;

export interface Launch {
  /** Of the programs themselves. */
  readonly pids: number[];
  /** Sends a signal as a terminal would: to all that have not left for a group of their own. SIGKILL reaches those too. */
  signal(signal: number): void;
  /** The pids of those that are alive, descendants included. */
  living(): number[];
  kill(pid: number): void;
  /** Whether nothing but another process can wake it. */
  sleepsForEver(pid: number): boolean;
  /** Each program's status, as wait(2) gives it. */
  readonly ended: Promise<number[]>;
}

/** All or none. No program is pid 1, which a program may take for a message's type or for its orphans' parent. */
function membersFor(kernel: Kernel, programs: Program[], party: Party): Member[] {
  const [processes, tables] = [[] as Process[], [] as Descriptors[]];
  try {
    for (const { credentials, open } of programs) {
      const spawn = (): unknown => processes.push(kernel.spawn({ ...credentials, abi: 'wasm32' }));
      for (spawn(); processes[processes.length - 1].pid === INIT_PID; spawn()) processes.pop()?.exit();
      tables.push(open());
    }
    return processes.map((process, i) => new Member(process, programs[i], party, processes[0].pid, tables[i]));
  } catch (error) {
    for (const descriptors of tables) descriptors.closeAll();
    for (const process of processes) process.exit();
    throw error;
  }
}

async function startInOrder(table: ProcessTable, members: Member[]): Promise<void> {
  members[0]?.party.pool.warm(members.length + Number(members.some(({ program }) => program.forks)));
  for (const member of members) {
    let timer: ReturnType<typeof setTimeout> | undefined;
    if (!member.isAlive) continue;
    const settled = new Promise<void>((resolve) => {
      const isLast = member === members[members.length - 1];
      member.onProgress = (stage) =>
        stage === 'started' && !isLast ? (timer = setTimeout(resolve, HEAD_START)) : resolve();
    });
    await hand(table, member);
    await settled;
    clearTimeout(timer);
  }
}

export function launch(kernel: Kernel, programs: Program[]): Launch {
  requireIsolation();
  const table = TABLES.get(kernel) ?? new ProcessTable(kernel, end);
  TABLES.set(kernel, table);
  if (table.living.length + programs.length > MOST_RUNNING)
    throw new RangeError(`at most ${MOST_RUNNING} programs can run on a kernel at once`);
  const own = (): Member[] => table.living.filter((member) => member.party === party);
  const errors: unknown[] = [];
  const reports: unknown[] = [];
  let finish: (value?: unknown) => void;
  const finished = new Promise((resolve) => (finish = resolve));

  function signal(number: number): void {
    for (const member of own())
      if (number === SIGNALS.SIGKILL || member.group === members[0].pid) table.signal(member, number);
  }

  const party: Party = {
    pool: new Pool(kernel),
    hints: new Set(),
    onEnd(member) {
      const { pid, program, status, complaint } = member;
      const report = async (): Promise<void> => {
        // As a shell does, this speaks only of the programs that it started.
        if (complaint && (members.includes(member) || program.trace))
          await program.complain(`${program.args[0]}: ${complaint}`);
        await program.trace?.(`[pid ${pid}] +++ exited with ${shellStatus(status)} +++`);
      };
      if (complaint || program.trace) reports.push(report().catch(() => undefined));
      if (own().length === 0) finish();
    },
    onError(error) {
      errors.push(error);
      signal(SIGNALS.SIGKILL);
    },
  };
  const members = membersFor(kernel, programs, party);
  for (const member of members) {
    member.set(Word.Parent, INIT_PID);
    table.members.set(member.pid, member);
  }

  async function follow(): Promise<number[]> {
    table.pools.add(party.pool);
    await startInOrder(table, members).catch(party.onError);
    if (members.length > 0) await finished;
    await Promise.all(reports);
    const { summary } = programs[0] ?? {};
    for (const line of summary?.lines() ?? []) await summary?.say(line);
    await party.pool.drain();
    table.pools.delete(party.pool);
    if (errors.length > 0) throw errors[0];
    return members.map(({ status }) => status);
  }

  return {
    pids: members.map(({ pid }) => pid),
    signal,
    living: () => own().map(({ pid }) => pid),
    kill: (pid) => own().forEach((member) => member.pid === pid && table.signal(member, SIGNALS.SIGKILL)),
    sleepsForEver: (pid) => table.members.get(pid)?.sleepsForEver ?? false,
    ended: follow(),
  };
}
