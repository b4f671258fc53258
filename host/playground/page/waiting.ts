// The live table of semaphore sets and queues with who sleeps on each, and two scenes that show sleeping.

import { GETVAL } from '../../../assembly/shared/constants.js';
import { hex } from '../../common/trace.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { listQueues } from '../../objects/queue.js';
import { listSemaphores } from '../../objects/semaphores.js';
import type { CallForm } from './call-form.js';
import { byId, onPress, tableRows } from './dom.js';
import { echo } from './log.js';
import type { Member, Processes } from './processes.js';
import { unlessLocked } from './segments.js';

const TICKS_A_SECOND = 4;
const MOST_VALUES = 8;
/** Long enough to read the table. */
const PAUSE_MILLISECONDS = 2000;

const pause = (): Promise<void> => new Promise((elapsed) => setTimeout(elapsed, PAUSE_MILLISECONDS));

function rowsFor(kernel: Kernel, observer: Process, members: Member[]): (string | number)[][] {
  const asleep = members.flatMap(({ name, pid }) =>
    (kernel.process(pid)?.sleepingCalls() ?? []).map((call) => ({ name, ...call })),
  );
  const sleepers = (prefix: string, object: number): string =>
    asleep
      .filter(({ call, id }) => call.startsWith(prefix) && id === object)
      .map(({ name, call }) => `${name} in ${call}`)
      .join(', ');
  const values = (id: number, count: number): string =>
    Array.from({ length: Math.min(count, MOST_VALUES) }, (_, i) => observer.semctl(id, i, GETVAL)).join(' ') +
    (count > MOST_VALUES ? ' …' : '');
  return [
    ...listSemaphores(observer).map(({ id, key, count }) => [
      'set',
      id,
      hex(key),
      values(id, count),
      sleepers('sem', id),
    ]),
    ...listQueues(observer).map(({ id, key, messages }) => [
      'queue',
      id,
      hex(key),
      `${messages} messages`,
      sleepers('msg', id),
    ]),
  ];
}

async function make(calls: CallForm, member: Member, call: 'semget' | 'msgget'): Promise<number | undefined> {
  return (await calls.make(member, call, { key: 0, count: 1, mode: 0o666 })).suggest?.id;
}

/** Each gets two new processes. */
const SCENES: Record<
  string,
  [first: string, second: string, play: (calls: CallForm, a: Member, b: Member) => Promise<unknown>]
> = {
  'wait-scene': [
    'reader',
    'writer',
    async (calls, reader, writer) => {
      const id = await make(calls, reader, 'msgget');
      void calls.make(reader, 'msgrcv', { id, type: 0, noWait: false });
      await pause();
      void calls.make(writer, 'msgsnd', { id, type: 1, text: 'wake up' });
    },
  ],
  'lock-scene': [
    'holder',
    'heir',
    async (calls, holder, heir) => {
      const lock = { id: await make(calls, heir, 'semget'), semaphore: 0, noWait: false };
      await calls.make(heir, 'semop', { ...lock, amount: 1, undo: false });
      await calls.make(holder, 'semop', { ...lock, amount: -1, undo: true });
      void calls.make(heir, 'semop', { ...lock, amount: -1, undo: true });
      await pause();
      await holder.kill();
    },
  ],
};

/** `observer` must be root, to read every set. */
export function showWaiting(kernel: Kernel, observer: Process, processes: Processes, calls: CallForm): void {
  let shown = '';
  function refresh(): void {
    const rows = rowsFor(kernel, observer, processes.all);
    if (shown === (shown = JSON.stringify(rows))) return;
    byId('waiting').replaceChildren(...tableRows(rows, 5, 'none: make one with semget or msgget'));
  }
  setInterval(() => unlessLocked(refresh), 1000 / TICKS_A_SECOND);

  for (const [button, [first, second, play]] of Object.entries(SCENES)) {
    for (const name of [first, second]) echo(name, 'scene-log');
    onPress(byId(button), async () => {
      byId('scene-log').replaceChildren();
      const a = await processes.start(first, { uid: 3000, gid: 100 });
      const b = await processes.start(second, { uid: 3001, gid: 100 });
      if (a && b) await play(calls, a, b);
    });
  }
}
