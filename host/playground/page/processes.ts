// The list of processes, each with its worker.

import { printable } from '../../common/text.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Outcome } from '../calls.js';
import type { Birth, Request } from '../messages.js';
import { byId, control, element, onSubmit } from './dom.js';
import { log } from './log.js';

export interface Member {
  name: string;
  pid: number;
  /** Never settles if the process is killed first. */
  ask(request: Request): Promise<Outcome>;
  kill(): Promise<void>;
}

export class Processes {
  readonly #members = new Map<number, Member>();
  /** The choice of process in the form for calls. */
  readonly #choice = control<HTMLSelectElement>(byId('call'), 'process');

  constructor(private readonly kernel: Kernel) {
    const form = byId<HTMLFormElement>('start');
    const value = (name: string): string => control(form, name).value;
    onSubmit(form, async () => {
      const member = await this.start(printable(value('name').trim()), {
        uid: Number(value('uid')),
        gid: Number(value('gid')),
      });
      if (member) this.#choice.value = String(member.pid);
    });
  }

  get chosen(): Member | undefined {
    return this.#members.get(Number(this.#choice.value));
  }

  get all(): Member[] {
    return [...this.#members.values()];
  }

  has({ pid }: Member): boolean {
    return this.#members.has(pid);
  }

  /** `undefined` if it died at birth, which the log then explains. */
  async start(name: string, user: Omit<Birth, 'ticket'>): Promise<Member | undefined> {
    const ticket = this.kernel.share();
    const worker = new Worker('process.js', { type: 'module' });
    const reaped = this.kernel.watch(worker, ticket);
    const ask = <T>(message: Birth | Request): Promise<T> =>
      new Promise((answered) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data }) => answered((port1.close(), data));
        worker.postMessage(message, [port2]);
      });
    const entries: HTMLElement[] = [];
    let pid: number | undefined = undefined;

    const end = async (line: string, failed: boolean): Promise<void> => {
      worker.terminate();
      if (pid !== undefined) this.#members.delete(pid);
      if (entries.some((entry) => entry.contains(document.activeElement))) byId('processes-title').focus();
      for (const entry of entries) entry.remove();
      await reaped;
      log(
        name,
        line,
        'Its worker is dead, and the kernel has detached what it had attached and applied its SEM_UNDO.',
        failed,
      );
    };
    const crashed = new Promise<undefined>((heard) => {
      worker.onerror = (event: Event) => {
        event.preventDefault();
        heard(undefined);
        // A worker that was never loaded has not joined, so `watch` cannot see its end.
        if (!(event instanceof ErrorEvent)) this.kernel.reap(ticket);
        void end(`died: ${(event as ErrorEvent).message ?? 'its worker could not be loaded'}`, true);
      };
    });

    pid = await Promise.race([ask<number>({ ticket, ...user }), crashed]);
    if (pid === undefined) return undefined;
    const kill = (): Promise<void> => end('was killed', false);
    const button = element('button', { ariaLabel: `Kill ${name}`, onclick: kill }, 'Kill');
    const facts = element('span', { className: 'note' }, `pid ${pid}, uid ${user.uid}, gid ${user.gid}`);
    entries.push(
      byId('processes').appendChild(element('li', {}, element('b', {}, name), facts, button)),
      this.#choice.appendChild(new Option(`${name} (pid ${pid})`, String(pid))),
    );
    const member = { name, pid, ask, kill };
    this.#members.set(pid, member);
    return member;
  }
}
