// The main loop of both programs.

import { clock_time_get, poll_oneoff } from './wasi_snapshot_preview1';

const REALTIME = 0;
const FRAME_NANOSECONDS = 33_000_000;
const TIMEOUT_AT = 24;
/** A subscription to a clock, and room for results. */
const nap = memory.data(48, 8);
const result = memory.data(40, 8);

export function animate(draw: (seconds: f64) => void): void {
  store<u64>(nap, FRAME_NANOSECONDS, TIMEOUT_AT);
  while (clock_time_get(REALTIME, 0, result) == 0) {
    draw(<f64>load<u64>(result) / 1e9);
    poll_oneoff(nap, result, 1, result + 32);
  }
}
