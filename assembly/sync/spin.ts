// A short look before a call takes its place in line. Going to sleep and being woken costs tens of microseconds, and a
// partner on another core often answers in less than one. To everyone else, the call has merely started later.

const MOST_LOOKS: u32 = 1 << 16;
const FEWEST_LOOKS: u32 = 1 << 9;
/** One wait in this many gets the most looks again. Otherwise two partners that both sleep would never stop. */
const RETRY_PERIOD: u32 = 64;

let looks = MOST_LOOKS;
let failures: u32 = 0;

/** Waits briefly for the word at `at` to change from `seen`, and returns whether it did. The record may be long gone. */
export function spinWhile(at: usize, seen: u32): bool {
  for (let left = failures % RETRY_PERIOD == RETRY_PERIOD - 1 ? MOST_LOOKS : looks; left > 0; left--) {
    if (atomic.load<u32>(at) == seen) continue;
    looks = MOST_LOOKS;
    return true;
  }
  looks = max(looks / 2, FEWEST_LOOKS);
  failures++;
  return false;
}
