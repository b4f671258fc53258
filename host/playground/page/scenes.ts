// Short scenes that the call form plays, each with two new processes.

import { byId, onPress } from './dom.js';
import type { Member, Processes } from './processes.js';
import type { CallForm } from './call-form.js';

/** Long enough to read the tables. */
const PAUSE_MILLISECONDS = 2000;

const pause = (): Promise<void> => new Promise((elapsed) => setTimeout(elapsed, PAUSE_MILLISECONDS));

async function make(calls: CallForm, member: Member, call: 'semget' | 'msgget'): Promise<number | undefined> {
  return (await calls.make(member, call, { key: 0, count: 1, mode: 0o666 })).suggest?.id;
}

type Scene = [first: string, second: string, play: (calls: CallForm, a: Member, b: Member) => Promise<unknown>];

const SCENES: Record<string, Scene> = {
  'segment-scene': [
    'alice',
    'bob',
    async (calls, alice, bob) => {
      for (const call of ['shmget', 'shmat', 'write'] as const) await calls.make(alice, call);
      await calls.make(bob, 'shmat');
      await calls.make(bob, 'shmat', { readOnly: true });
      await calls.make(bob, 'read');
    },
  ],
  'wait-scene': [
    'receiver',
    'sender',
    async (calls, receiver, sender) => {
      const id = await make(calls, receiver, 'msgget');
      void calls.make(receiver, 'msgrcv', { id, type: 0, noWait: false });
      await pause();
      void calls.make(sender, 'msgsnd', { id, type: 1, text: 'wake up' });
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

export function offerScenes(processes: Processes, calls: CallForm): void {
  for (const [button, [first, second, play]] of Object.entries(SCENES)) {
    // A scene whose process is killed never ends, so its button does not wait for it.
    onPress(byId(button), async () => {
      const a = await processes.start(first, { uid: 1000, gid: 100 });
      const b = await processes.start(second, { uid: 1001, gid: 100 });
      if (a && b) void play(calls, a, b);
    });
  }
}
