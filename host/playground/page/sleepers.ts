// The live table of processes, with what each sleeps on, and the notice that none of them will wake.

import { byId, setText } from './dom.js';
import { everyTick } from './world.js';
import { LiveTable } from './live-table.js';
import type { Processes } from './processes.js';
import { objectsIn, type SharedObject } from './peeking.js';
import { type Sleeper, sleepersOf } from '../../kernel/sleeping.js';

function describe({ call, id, subject, inode }: Sleeper, objects: SharedObject[]): string {
  if (call === 'semop') return `semaphore ${subject} of set ${id}`;
  if (call === 'msgsnd') return `room in queue ${id}`;
  if (call === 'msgrcv') {
    const type = subject === 0 ? 'any type' : subject < 0 ? `a type up to ${-subject}` : `type ${subject}`;
    return `a message of ${type} in queue ${id}`;
  }
  const object = objects.find(({ st_ino }) => st_ino === inode);
  return object?.isSemaphore
    ? object.title
    : `the word at byte ${subject} of ${id < 0 ? (object?.title ?? 'its own memory') : `segment ${id}`}`;
}

export function showProcesses(processes: Processes): void {
  const table = new LiveTable('processes', 'None yet. Press Run.');
  let wasStuck = false;
  everyTick(() => {
    const { kernel, observer } = processes.world;
    const objects = objectsIn(observer);
    const states = processes.all.map((member) => {
      const process = kernel.process(member.pid);
      const calls = process ? sleepersOf(process.handle).map((sleeper) => describe(sleeper, objects)) : [];
      // One that makes the visitor's calls does nothing by itself, so it counts only while it sleeps.
      const isStuck = member.sleepsForEver?.() ?? (calls.length > 0 || undefined);
      return { member, isStuck, waitsFor: calls.join(', ') || (isStuck ? 'a child or a signal' : '') };
    });
    table.show(
      states.map(({ member: { name, pid, uid, gid, kill }, waitsFor }) => ({
        key: `${name} (pid ${pid})`,
        cells: [name, pid, `${uid}:${gid}`, waitsFor],
        buttons: { Kill: kill },
      })),
    );
    // The processes are looked at one after the other, so a single look could be wrong.
    const isStuck = states.some((state) => state.isStuck) && states.every((state) => state.isStuck !== false);
    setText(
      byId('stuck'),
      isStuck && wasStuck ? 'Every process is asleep with no timeout. None will wake by itself.' : '',
    );
    wasStuck = isStuck;
  });
}
