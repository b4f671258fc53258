// The list of processes, each with its worker.

import { printable } from '../../common/text.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { programFrom } from '../../run/options.js';
import { SIGNALS } from '../../run/signals.js';
import { launch } from '../../run/supervisor/launch.js';
import { CALLS, type Outcome } from '../calls.js';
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

type User = Omit<Birth, 'ticket'>;

const AFTER_DEATH = 'Its worker is dead, and the kernel has detached what it had attached and applied its SEM_UNDO.';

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

  /** Returns a function that takes it off the page again. */
  #list(member: Member, { uid, gid }: User): () => void {
    const { name, pid, kill } = member;
    const button = element('button', { ariaLabel: `Kill ${name}`, onclick: kill }, 'Kill');
    const facts = element('span', { className: 'note' }, `pid ${pid}, uid ${uid}, gid ${gid}`);
    const entries = [
      byId('processes').appendChild(element('li', {}, element('b', {}, name), facts, button)),
      this.#choice.appendChild(new Option(`${name} (pid ${pid})`, String(pid))),
    ];
    this.#members.set(pid, member);
    return () => {
      this.#members.delete(pid);
      if (entries.some((entry) => entry.contains(document.activeElement))) byId('processes-title').focus();
      for (const entry of entries) entry.remove();
    };
  }

  /** Runs a WASI program. The page makes the visitor's calls in its name. */
  async runProgram(name: string, user: User): Promise<Member> {
    let fate = 'was killed';
    const program = await programFrom({ program: `${name}.wasm`, ...user }, 0, new Map(), undefined);
    const { pids, signal, ended } = launch(this.kernel, [{ ...program, complain: (line) => (fate = `died: ${line}`) }]);
    const self = this.kernel.process(pids[0]) as Process;
    const gone = ended.then(([status]) => {
      unlist();
      log(name, fate, AFTER_DEATH, status !== SIGNALS.SIGKILL);
    });
    const member: Member = {
      name,
      pid: self.pid,
      ask: async ({ call, values }) => CALLS[call].perform(self, values),
      kill: () => (signal(SIGNALS.SIGKILL), unlist(), gone),
    };
    const unlist = this.#list(member, user);
    return member;
  }

  /** `undefined` if it died at birth, which the log then explains. */
  async start(name: string, user: User): Promise<Member | undefined> {
    const ticket = this.kernel.share();
    const worker = new Worker('process.js', { type: 'module' });
    const reaped = this.kernel.watch(worker, ticket);
    const ask = <T>(message: Birth | Request): Promise<T> =>
      new Promise((answered) => {
        const { port1, port2 } = new MessageChannel();
        port1.onmessage = ({ data }) => answered((port1.close(), data));
        worker.postMessage(message, [port2]);
      });
    let unlist: (() => void) | undefined = undefined;

    const end = async (line: string, failed: boolean): Promise<void> => {
      worker.terminate();
      unlist?.();
      await reaped;
      log(name, line, AFTER_DEATH, failed);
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

    const pid = await Promise.race([ask<number>({ ticket, ...user }), crashed]);
    if (pid === undefined) return undefined;
    const member = { name, pid, ask, kill: () => end('was killed', false) };
    unlist = this.#list(member, user);
    return member;
  }
}
