// Counting and timing a process's IPC calls, for `run --summary`. The counts lie in shared memory, so that they outlive a
// worker that is killed.
//
//   | the call under way, plus 1 | when it began | the time slept by then | calls, errors, time, time asleep | ...

import { TRACED_NAMES } from '../common/trace.js';
import { type BusyClock, monotonicTime } from './clocks.js';
import { LOCK_CALLS, SEMAPHORE_CALLS } from './process-calls.js';

const NAMES: readonly string[] = [...TRACED_NAMES, ...SEMAPHORE_CALLS, ...LOCK_CALLS];
const [CURRENT, STARTED, SLEPT, HEAD] = [0, 1, 2, 3];
const [CALLS, ERRORS, TIME, ASLEEP, COLUMNS] = [0, 1, 2, 3, 4];

export const newTally = (): Float64Array =>
  new Float64Array(new SharedArrayBuffer(8 * (HEAD + COLUMNS * NAMES.length)));

function endCall(tally: Float64Array, busy: BusyClock): void {
  const at = HEAD + COLUMNS * (tally[CURRENT] - 1);
  tally[at + ASLEEP] += busy.slept() - tally[SLEPT];
  tally[at + TIME] += monotonicTime() - tally[STARTED];
}

function beginCall(tally: Float64Array, current: number, busy: BusyClock): void {
  tally[CURRENT] = current;
  tally[STARTED] = monotonicTime();
  tally[SLEPT] = busy.slept();
}

/** `call`, counted. While a signal handler's call is under way, the one that it interrupted is not. */
export function tallied<Args extends unknown[], Result>(
  tally: Float64Array | undefined,
  busy: BusyClock,
  name: string,
  call: (...args: Args) => Result,
  isFailure: (result: Result) => boolean,
): (...args: Args) => Result {
  const index = NAMES.indexOf(name);
  if (!tally || index < 0) return call;
  const at = HEAD + COLUMNS * index;
  return (...args) => {
    const outer = tally[CURRENT];
    let hasFailed = true;
    if (outer) endCall(tally, busy);
    tally[at + CALLS]++;
    beginCall(tally, index + 1, busy);
    try {
      const result = call(...args);
      hasFailed = isFailure(result);
      return result;
    } finally {
      endCall(tally, busy);
      tally[at + ERRORS] += Number(hasFailed);
      tally[CURRENT] = 0;
      if (outer) beginCall(tally, outer, busy);
    }
  };
}

/** The sums over the processes of a run. */
export class Summary {
  readonly #sums = newTally();

  constructor(readonly say: (line: string) => unknown) {}

  /** For a process whose thread has stopped. A call that it was killed in counts up to now. */
  add(tally: Float64Array, busy: BusyClock): void {
    if (tally[CURRENT]) endCall(tally, busy);
    for (let at = HEAD; at < tally.length; at++) this.#sums[at] += tally[at];
  }

  /** In the layout of `strace -c`, with the time asleep. */
  lines(): string[] {
    const rows = NAMES.map((name, i) => ({
      name,
      sums: [...this.#sums.subarray(HEAD + COLUMNS * i).subarray(0, COLUMNS)],
    }))
      .filter(({ sums }) => sums[CALLS] > 0)
      .sort((a, b) => b.sums[TIME] - a.sums[TIME]);
    const total = [CALLS, ERRORS, TIME, ASLEEP].map((column) => rows.reduce((sum, { sums }) => sum + sums[column], 0));
    const heads = ['% time', '    seconds', '     asleep', ' usecs/call', '    calls', '   errors'];
    const line = (cells: string[], name: string): string =>
      `${cells.map((text, i) => text.padStart(heads[i].length)).join(' ')} ${name}`;
    function format({ name, sums: [calls, errors, time, asleep] }: (typeof rows)[number]): string {
      const seconds = [time, asleep].map((milliseconds) => (milliseconds / 1000).toFixed(6));
      const share = (100 * time) / total[TIME] || 0;
      return line(
        [share.toFixed(2), ...seconds, ((1000 * time) / calls || 0).toFixed(1), `${calls}`, `${errors || ''}`],
        name,
      );
    }
    const rule = line(
      heads.map(({ length }) => '-'.repeat(length)),
      '-'.repeat(16),
    );
    return [line(heads, 'call'), rule, ...rows.map(format), rule, format({ name: 'total', sums: total })];
  }
}
