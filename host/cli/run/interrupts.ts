// Ctrl-C and its like: the first goes to the programs, whose handlers may clean up, and a second kills them.

import { shellStatus, SIGNALS } from '../../run/signals.js';
import type { Ending } from '../command.js';
import { report } from '../output.js';

const FORWARDED = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

/** One key can bring two signals, from the terminal and again from npx. So can a terminal that is closed. */
const ECHO_MILLISECONDS = 200;
const HINT_MILLISECONDS = 700;

export class Interrupts {
  #first: (typeof FORWARDED)[number] | undefined;
  #firstAt = 0;
  #insisted = false;
  #hint: ReturnType<typeof setTimeout> | undefined;

  constructor(forward: (signal: number) => void) {
    for (const name of FORWARDED) {
      process.on(name, () => {
        if (name === this.#first && performance.now() - this.#firstAt < ECHO_MILLISECONDS) return;
        this.#insisted = this.#first !== undefined;
        forward(this.#insisted ? SIGNALS.SIGKILL : SIGNALS[name]);
        clearTimeout(this.#hint);
        if (this.#insisted) return;
        [this.#first, this.#firstAt] = [name, performance.now()];
        const hint = (): void => report('sysvipc: a program is still running; press Ctrl-C again to kill it');
        if (name === 'SIGINT') this.#hint = setTimeout(hint, HINT_MILLISECONDS).unref();
      });
    }
  }

  /** `statuses` are those of wait(2). A shell stops a script only if the command itself dies of the signal. */
  endingFor(statuses: number[]): Ending {
    clearTimeout(this.#hint);
    if (this.#first && (this.#insisted || statuses.includes(SIGNALS[this.#first]))) return this.#first;
    return shellStatus(statuses.find((status) => status !== 0) ?? 0);
  }

  static stopListening(): void {
    for (const name of FORWARDED) process.removeAllListeners(name);
  }
}
