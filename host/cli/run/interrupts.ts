// Ctrl-C and its like: the first goes to the programs, whose handlers may clean up, and a second kills them.

import { shellStatus, SIGNALS } from '../../run/signals.js';
import type { Ending } from '../command.js';

const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export class Interrupts {
  #first: (typeof FORWARDED)[number] | undefined;
  #insisted = false;

  constructor(forward: (signal: number) => void) {
    for (const name of FORWARDED) {
      process.on(name, () => {
        this.#insisted = this.#first !== undefined;
        this.#first ??= name;
        forward(this.#insisted ? SIGNALS.SIGKILL : SIGNALS[name]);
      });
    }
  }

  /** `statuses` are those of wait(2). A shell stops a script only if the command itself dies of the signal. */
  endingFor(statuses: number[]): Ending {
    if (this.#first && (this.#insisted || statuses.includes(SIGNALS[this.#first]))) return this.#first;
    return shellStatus(statuses.find((status) => status !== 0) ?? 0);
  }

  static stopListening(): void {
    for (const name of FORWARDED) process.removeAllListeners(name);
  }
}
