// Runs RV64 programs side by side. After the third line of output it saves everything, and goes on in a new kernel.

import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { Guest, type GuestState, loadElf } from './guest.js';
import { saveKernel, startKernel } from './ipc.js';

const TIME_SLICE = 1000;
let lines = 0;

function print(text: string): void {
  process.stdout.write(text);
  lines += text.split('\n').length - 1;
}

/** Gives the guests turns until all have ended or `pause` says so. Returns those that have not ended. */
async function schedule(guests: Guest[], pause: () => boolean): Promise<Guest[]> {
  while ((guests = guests.filter(({ status }) => status === undefined)).length > 0 && !pause()) {
    if (guests.every(({ call }) => call)) await Promise.race(guests.map(({ call }) => call));
    for (const guest of guests) if (!guest.call) guest.run(TIME_SLICE);
    // Every call that can end does so now, and puts its result in the registers.
    await setImmediate();
  }
  return guests;
}

async function boot(states: GuestState[], saved?: Uint8Array, pause = (): boolean => false): Promise<void> {
  const kernel = await startKernel(saved);
  const left = await schedule(
    states.map((state) => new Guest(kernel, state, print)),
    pause,
  );
  const image = { kernel: saveKernel(kernel), guests: structuredClone(left.map(({ state }) => state)) };
  if (left.length > 0) print(`saved, with ${left.filter(({ call }) => call).length} of ${left.length} guests asleep\n`);
  kernel.close();
  if (left.length > 0) await boot(image.guests, image.kernel);
}

await boot(
  process.argv.slice(2).map((file, i) => loadElf(i + 1, readFileSync(file))),
  undefined,
  () => lines >= 3,
);
