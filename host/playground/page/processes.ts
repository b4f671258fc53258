// The page's processes, each with its worker.

import { printable } from '../../common/text.js';
import { programFrom } from '../../run/options.js';
import { SIGNALS } from '../../run/signals.js';
import { type Launch, launch } from '../../run/supervisor/launch.js';
import type { Program } from '../../run/supervisor/member.js';
import { CALLS, type Outcome } from '../calls.js';
import type { Birth, Request } from '../messages.js';
import { byId, control, onSubmit } from './dom.js';
import { log } from './log.js';
import { unlessLocked } from './world.js';
import { World } from './world.js';

type User = Omit<Birth, 'ticket'>;

export interface Member extends User {
  name: string;
  pid: number;
  /** Never settles if the process is killed first. */
  ask(request: Request): Promise<Outcome>;
  kill(): Promise<void>;
  /** Only for a program's process. */
  sleepsForEver?(): boolean;
}

const LISTING_MILLISECONDS = 100;
const AFTER_DEATH = 'Its worker is dead, and the kernel has detached what it had attached and applied its SEM_UNDO.';

export class Processes {
  readonly #members = new Set<Member>();
  /** The choice of process in the form for calls. */
  readonly #choice = control<HTMLSelectElement>(byId('call'), 'process');

  readonly #launches = new Set<Launch>();

  constructor(public world: World) {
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

  /** Kills them all, and starts again with an empty kernel and no files. */
  async reset(): Promise<void> {
    const [old, fresh] = [this.world, await World.create()];
    this.world = fresh;
    for (const running of this.#launches) running.signal(SIGNALS.SIGKILL);
    const ends = [...this.all.map(({ kill }) => kill()), ...[...this.#launches].map(({ ended }) => ended)];
    await Promise.allSettled(ends);
    old.kernel.close();
  }

  get chosen(): Member | undefined {
    return this.all.find(({ pid }) => pid === Number(this.#choice.value));
  }

  get all(): Member[] {
    return [...this.#members];
  }

  /** Returns a function that takes it off the page again. */
  #list(member: Member): () => void {
    const option = this.#choice.appendChild(new Option(`${member.name} (pid ${member.pid})`, String(member.pid)));
    this.#members.add(member);
    return () => {
      this.#members.delete(member);
      option.remove();
    };
  }

  /** Starts a WASI program, and lists it and its descendants while they live. The page makes the visitor's calls in their names. */
  launch(name: string, program: Program, user: User): Launch {
    const { kernel } = this.world;
    const running = launch(kernel, [program]);
    this.#launches.add(running);
    const listed = new Map<number, () => void>();
    const refresh = (): void => {
      const living = running.living();
      for (const [pid, unlist] of listed) if (!living.includes(pid) && listed.delete(pid)) unlist();
      for (const pid of living.filter((other) => !listed.has(other))) {
        const self = kernel.process(pid);
        if (!self) continue;
        const member: Member = {
          ...user,
          name,
          pid,
          ask: async ({ call, values }) => CALLS[call].perform(self, values),
          kill: async () => running.kill(pid),
          sleepsForEver: () => running.sleepsForEver(pid),
        };
        listed.set(pid, this.#list(member));
      }
    };
    const timer = setInterval(() => unlessLocked(refresh), LISTING_MILLISECONDS);
    void running.ended.finally(() => (clearInterval(timer), this.#launches.delete(running), refresh()));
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
    return (this.world.kernel.process(pid)?.sleepingCalls().length ?? 0) > 0;
  }

  /** `undefined` if it died at birth, which the log then explains. */
  async start(name: string, user: User): Promise<Member | undefined> {
    const { kernel } = this.world;
    const ticket = kernel.share();
    const worker = new Worker('process.js', { type: 'module' });
    const reaped = kernel.watch(worker, ticket);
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
        if (!(event instanceof ErrorEvent)) kernel.reap(ticket);
        void end(`died: ${(event as ErrorEvent).message ?? 'its worker could not be loaded'}`, true);
      };
    });

    const pid = await Promise.race([ask<number>({ ticket, ...user }), crashed]);
    if (pid === undefined) return undefined;
    const member = { ...user, name, pid, ask, kill: () => end('was killed', false) };
    unlist = this.#list(member);
    return member;
  }
}
