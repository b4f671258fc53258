// The calls of WASI preview 1 that are not about files.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { encodeText } from '../../common/text.js';
import { failWith } from '../../files/errno.js';
import { Word } from '../protocol.js';
import { exitedWith, LAST_SIGNAL } from '../signals.js';
import { monotonicTime, nanosecondsIn, realTime } from '../clocks.js';
import type { WasiCall } from './file-calls.js';
import { Exit, Self } from './self.js';

/** `crypto.getRandomValues` takes no more. */
const RANDOM_STEP = 65536;
/** WASI has no SIGSTKFLT, so from here its numbers are one below Linux's. */
const WASI_SIGCHLD = 16;

/** No clock of WASI's, so another runtime refuses it, and the C library then reports no time. */
const CHILDREN_CLOCK = 0x53595356;

export function wasiCalls(self: Self): Record<string, WasiCall> {
  const putWords = (at: number, words: number[]): void => self.put(at, new Uint8Array(Int32Array.from(words).buffer));
  const putTime = (at: number, time: number): void =>
    self.put(at, new Uint8Array(BigUint64Array.of(nanosecondsIn(time)).buffer));
  const busy = (): number => self.busy.read();
  const children = (): number => self.ask('childrenTime') + self.word(Word.Detail) / 1000;
  const clocks: Record<number, () => number> = { ...[realTime, monotonicTime, busy, busy], [CHILDREN_CLOCK]: children };
  const clock = (id: number): (() => number) => clocks[id] ?? failWith(wasi.ERRNO_INVAL);

  /** The call that measures a list of strings, and the one that copies it. */
  function listCalls(strings: string[]): WasiCall[] {
    const encoded = (): Uint8Array[] => strings.map((text) => encodeText(`${text}\0`));
    return [
      (count: number, size: number) => {
        putWords(count, [strings.length]);
        putWords(size, [encoded().reduce((sum, { length }) => sum + length, 0)]);
      },
      (list: number, at: number) =>
        putWords(
          list,
          encoded().map((bytes) => (self.put(at, bytes), (at += bytes.length) - bytes.length)),
        ),
    ];
  }
  const [args_sizes_get, args_get] = listCalls(self.job.args);
  const [environ_sizes_get, environ_get] = listCalls(Object.entries(self.job.env).map((pair) => pair.join('=')));

  return {
    ...{ args_sizes_get, args_get, environ_sizes_get, environ_get },
    clock_res_get: (id: number, at: number) => clock(id) && putTime(at, 0.001),
    clock_time_get: (id: number, _: bigint, at: number) => putTime(at, clock(id)()),
    random_get(at: number, length: number) {
      self.require(at, length >>> 0, true);
      for (let done = 0; done < length >>> 0; done += RANDOM_STEP)
        self.put(at + done, crypto.getRandomValues(new Uint8Array(Math.min((length >>> 0) - done, RANDOM_STEP))));
    },
    proc_exit(code: number): never {
      throw new Exit(exitedWith(code));
    },
    proc_raise: (signal: number) =>
      signal > 0 && signal < LAST_SIGNAL
        ? self.ask('kill', self.job.pid, signal + Number(signal >= WASI_SIGCHLD))
        : failWith(wasi.ERRNO_NOSYS),
    // The shortest wait that there is gives up the processor.
    sched_yield: () => Atomics.wait(self.mailbox, Word.Ended, 0, 0.001),
  };
}
