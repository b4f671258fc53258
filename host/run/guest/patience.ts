// Waiting for a file. Node has no way to sleep until a descriptor is ready that a signal could interrupt, so a process
// tries again and again. It naps for a fraction of the time that it has waited so far.

import { Control, type HostSystem } from '../../files/host/system.js';
import { Handlers } from './handlers.js';
import { Self } from './self.js';

/** In Node. */
export const host: { system?: HostSystem; control?: Control } = {};

/** In milliseconds. A partner that is streaming answers within the first. */
const [BUSY, LONGEST_NAP] = [0.3, 20];
const FRACTION = 1 / 8;

export class Patience {
  #since: number | undefined;

  constructor(
    private readonly self: Self,
    private readonly handlers: Handlers,
  ) {}

  /** In milliseconds, since the first nap or the latest progress. */
  get waited(): number {
    return performance.now() - (this.#since ??= performance.now());
  }

  noteProgress(): void {
    this.#since = undefined;
  }

  /** Ends early for a signal, but runs no handler. The other end of a `hostFd` may be waiting for this processor. */
  nap(most = Infinity, hostFd = -1): void {
    const { self, handlers, waited } = this;
    self.heed();
    if (waited > BUSY) self.sleepUntil(() => handlers.interrupts(), Math.min(waited * FRACTION, LONGEST_NAP, most));
    else if (hostFd >= 0) (host.control ??= host.system?.controlOf?.(hostFd))?.yield();
  }
}
