// Replays what Debian kernels under QEMU answered to 32-bit guests. record.js makes the traces.

import { readFileSync } from 'node:fs';
import { expect, it } from 'vitest';
import { PAGE, start } from '../support/calls.js';
import { root } from '../support/tools.js';

const BUFFER = 0x10000000;
const hex = (word) => (word >>> 0).toString(16).padStart(8, '0');

it.each(['i386', 'arm'])('answers %s as Linux did', async (abi) => {
  const { kernel, p: placeholder } = await start({ clock: () => 0x71234567 * 1000 });
  placeholder.exit();
  const page = new Uint8Array(PAGE);
  const inside = (at, { length }) => at >= BUFFER && at + length <= BUFFER + PAGE;
  const memory = {
    read: (at, into) => inside(at, into) && !into.set(page.subarray(at - BUFFER, at - BUFFER + into.length)),
    write: (at, bytes) => inside(at, bytes) && !page.set(bytes, at - BUFFER),
  };
  const p = kernel.spawn({ pid: 1, uid: 0, gid: 0, abi, memory });
  const words = new Uint32Array(page.buffer, 0, 24);
  const lines = readFileSync(`${root}test/fixtures/${abi}.trace`, 'utf8').trim().split('\n').slice(1);
  expect(lines.length).toBeGreaterThan(60);
  for (const [call, prefill, answer] of lines.map((line) => line.split('\t'))) {
    const args = call.split(',').map(Number);
    words.fill(-1).set(prefill.split(','));
    const ours = [p.syscall(...args), ...words].map(hex);
    const linux = answer.split(' ');
    // The one known difference: this 32-bit kernel's shmmax fits its struct, where a 64-bit one clamps it.
    if (abi === 'arm' && args[0] === 308 && args[2] === 0x103 && linux[1] === 'feffffff') linux[1] = '7fffffff';
    expect(ours.join(' '), call).toBe(linux.join(' '));
  }
});
