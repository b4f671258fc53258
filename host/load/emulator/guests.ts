// An emulator's guests, as one of its threads knows them. The kernel knows which there are, and their hooks.

import { fork } from '../../kernel/lifecycle.js';
import { type Abi, ABI_NAMES } from '../../abi/abis.js';
import { announce, listen } from '../../module/hooks.js';
import { kernelOf } from '../../kernel/kernel.js';
import type { Space } from '../space.js';
import { ASLEEP, GUEST_WORDS } from '../../../assembly/shared/protocol.js';
import { ENOMEM, ESRCH } from '../../../assembly/shared/errno.js';
import type { Sleep } from '../../module/sleepers.js';
import { Frames } from './frame.js';
import { addressSpaceFor, type GuestWords, Hook, type HookCaller, lenderFor, USER } from './hooks.js';
import type { Process } from '../../kernel/process.js';
import { FORWARDED_CALLS, type ForwardedCall } from '../../abi/memory-numbers.js';
import type { Outbox } from '../../abi/guest-memory.js';
import { Guest } from '../../abi/guest.js';

/** A call that `sysvipc_start` has left asleep. */
export interface Started {
  /** Ends it if its time is up, and gives the milliseconds that are left. */
  expire(): number;
  result: number | undefined;
  /** It may end while the emulator is not in a call, so its output waits here. */
  readonly writes: [address: number, bytes: Uint8Array][];
}

export class Emulated extends Guest implements Outbox {
  readonly calls: Map<number, ForwardedCall>;
  started: Started | undefined = undefined;
  #finishing: Started | undefined = undefined;

  constructor(
    readonly process: Process,
    readonly hooks: GuestWords,
    private readonly frames: Frames,
    asleep: Set<Emulated>,
  ) {
    super(process.handle, process.abi);
    this.calls = FORWARDED_CALLS[process.abi];
    this.outbox = this;
    this.memory = {
      read: (address, into) => frames.read(hooks, address, into),
      write: (address, bytes) =>
        this.#finishing
          ? this.#finishing.writes.push([address, bytes.slice()]) > 0
          : frames.write(hooks, address, bytes),
    };
    this.whenAsleep = (sleep) => (asleep.add(this), this.#start(sleep));
  }

  get quads(): BigInt64Array {
    return this.frames.quads;
  }

  reserve(address: number, length: number): number {
    return this.frames.reserve(this.hooks, address, length);
  }

  #start({ timeout, finish }: Sleep): number {
    const started: Started = (this.started = { expire: () => Infinity, result: undefined, writes: [] });
    const finishLater = (result: number): number => {
      this.#finishing = started;
      try {
        return finish?.(result) ?? result;
      } finally {
        this.#finishing = undefined;
      }
    };
    const expire = this.handle.link.sleepers.follow(
      { timeout, finish: finishLater },
      (result) => (started.result = result),
      () => (started.result = -ESRCH),
    );
    // Once it is over, its record may be another call's.
    started.expire = () => (started.result === undefined ? expire() : 0);
    return ASLEEP;
  }
}

export class Guests {
  readonly frames: Frames;
  /** Those whose started call has not been collected, oldest first. */
  readonly asleep = new Set<Emulated>();
  readonly #byPid = new Map<number, Emulated>();
  /** Spares a guest that makes one call after another the lookup. */
  #latest: Emulated | undefined = undefined;
  /** The pid under which the latest user of each process record is known. */
  readonly #pids = new Map<number, number>();

  constructor(
    readonly emulator: Process,
    space: Space,
    private readonly call: HookCaller,
  ) {
    this.frames = new Frames(space, call);
  }

  /** From now on, this thread calls its hooks. */
  #bind(named: number[], hooks: GuestWords): Emulated {
    const process = kernelOf(this.emulator).adopt(named);
    const { handle } = process;
    const guest = new Emulated(process, hooks, this.frames, this.asleep);
    guest.monotonic = () => this.call(Hook.Clock, 0, 0, 0, 0, 0, 0);
    listen(handle, addressSpaceFor(hooks, this.call), lenderFor(this.emulator.handle, handle));
    const before = this.#byPid.get(this.#pids.get(handle.task) ?? 0);
    if (before?.handle.task === handle.task) this.forget(before);
    this.remember(guest);
    return guest;
  }

  remember(guest: Emulated): void {
    this.#latest = undefined;
    this.#byPid.set(guest.process.pid, guest);
    this.#pids.set(guest.handle.task, guest.process.pid);
  }

  forget(guest: Emulated): void {
    const pid = this.#pids.get(guest.handle.task) ?? 0;
    if (this.#byPid.get(pid) === guest) this.#byPid.delete(pid);
    this.asleep.delete(guest);
    this.#latest = undefined;
  }

  /** What this thread last knew, although the guest may have exited since. */
  known(pid: number): Emulated | undefined {
    if (this.#latest?.process.pid !== pid) this.#latest = this.#byPid.get(pid);
    return this.#latest;
  }

  /** Asks the kernel. */
  find(pid: number): Emulated | undefined {
    const { link, task, serial } = this.emulator.handle;
    const found = link.exchange(() => link.exports.findGuest(task, serial, pid));
    const known = this.known(pid);
    if (known && known.handle.task === found[0] && known.handle.serial === found[1]) return known;
    if (known) this.forget(known);
    if (found.length === 0) return undefined;
    return this.#bind(found.slice(0, -GUEST_WORDS), found.slice(-GUEST_WORDS));
  }

  /** Returns the pid or -errno. */
  spawn(abi: Abi, hooks: GuestWords): number {
    const { link, task, serial } = this.emulator.handle;
    const named = link.exchange(() => link.exports.spawnGuest(task, serial, ABI_NAMES.indexOf(abi)), hooks);
    return named.length > 0 ? this.#bind(named, hooks).process.pid : -ENOMEM;
  }

  /** Returns the pid or -errno. If its `map` hook fails, there is no child. */
  clone(parent: Emulated, flags: number, user: number): number {
    const { link, task, serial } = this.emulator.handle;
    const named = fork(parent.handle, {}, flags);
    if (typeof named === 'number') return named;
    const hooks = parent.hooks.with(USER, user);
    const [isAdopted] = link.request(() => link.exports.adoptGuest(task, serial, named[0], named[1]), hooks);
    const child = isAdopted ? this.#bind(named, hooks).process : kernelOf(this.emulator).adopt(named);
    const refusal = announce(link) || (isAdopted ? 0 : -ENOMEM);
    if (refusal) child.exit();
    return refusal || child.pid;
  }
}
