// The list of processes, each with its worker.

import { printable } from '../../common/text.js';
import type { Kernel } from '../../kernel/kernel.js';
import { programFrom } from '../../run/options.js';
import { SIGNALS } from '../../run/signals.js';
import { type Launch, launch } from '../../run/supervisor/launch.js';
import type { Program } from '../../run/supervisor/member.js';
import { CALLS, type Outcome } from '../calls.js';
import type { Birth, Request } from '../messages.js';
import { byId, control, element, onSubmit } from './dom.js';
import { log } from './log.js';
import { unlessLocked } from './segments.js';

export interface Member {
  name: string;
  pid: number;
  /** Never settles if the process is killed first. */
  ask(request: Request): Promise<Outcome>;
  kill(): Promise<void>;
}

type User = Omit<Birth, 'ticket'>;

const LISTING_MILLISECONDS = 100;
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

  /** Starts a WASI program, and lists it and its descendants while they live. The page makes the visitor's calls in their names. */
  launch(name: string, program: Program, user: User): Launch {
    const running = launch(this.kernel, [program]);
    const listed = new Map<number, () => void>();
    const refresh = (): void => {
      const living = running.living();
      for (const [pid, unlist] of listed) if (!living.includes(pid) && listed.delete(pid)) unlist();
      for (const pid of living.filter((other) => !listed.has(other))) {
        const self = this.kernel.process(pid);
        if (!self) continue;
        const member: Member = {
          name: pid === running.pids[0] ? name : `${name} ${pid}`,
          pid,
          ask: async ({ call, values }) => CALLS[call].perform(self, values),
          kill: async () => running.kill(pid),
        };
        listed.set(pid, this.#list(member, user));
      }
    };
    const timer = setInterval(() => unlessLocked(refresh), LISTING_MILLISECONDS);
    void running.ended.finally(() => (clearInterval(timer), refresh()));
    unlessLocked(refresh);
    return running;
  }

  /** One of the page's own programs, whose end is logged. */
  async runProgram(name: string, user: User): Promise<Launch> {
    let fate = 'was killed';
    const program = await programFrom({ program: `${name}.wasm`, ...user }, 0, new Map(), undefined);
    const running = this.launch(name, { ...program, complain: (line) => (fate = `died: ${line}`) }, user);
    void running.ended.then(([status]) => log(name, fate, AFTER_DEATH, status !== SIGNALS.SIGKILL));
    return running;
  }

  sleepsNow({ pid }: Member): boolean {
    return (this.kernel.process(pid)?.sleepingCalls().length ?? 0) > 0;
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
