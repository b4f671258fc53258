// Runs programs side by side on one kernel.

import { setFlagsFromString } from 'node:v8';
import { Kernel, startKernel } from '../../kernel/kernel.js';
import { FOR_PROGRAMS } from '../../run/kernel-options.js';
import { launch } from '../../run/supervisor/launch.js';
import type { Command } from '../command.js';
import type { Ending } from '../command.js';
import { report } from '../output.js';
import { MAX_BYTES, stateFrom } from '../state/option.js';
import { engineFlags } from './engine.js';
import { Interrupts } from './interrupts.js';
import { groupsOf, OPTIONS, ordersFrom, programsFrom, readProgram, standardStreams } from './programs.js';

export const run: Command = {
  summary: 'run WASI programs side by side on one kernel',
  usage: ['[OPTIONS] A.wasm [ARGS] [: [OPTIONS] B.wasm [ARGS]]...'],
  options: OPTIONS,
  notes: [
    'A program that ends in .c, .cc or .cpp is built first, as by sysvipc cc.',
    'Options apply to the program that follows them. A program starts with no variables and no directories.',
    'Each starts when the one before it has first slept or ended, or after 100 ms.',
    'The exit status is that of the first program in the list that failed: 139 for a segmentation fault.',
  ],
  async run(args, inherited) {
    for (const flag of engineFlags()) setFlagsFromString(flag);
    const groups = groupsOf(args);
    const state = stateFrom(
      groups.flatMap(({ options }) => options),
      inherited,
    );
    const orders = ordersFrom(groups);
    const files = new Map<string, Uint8Array>();
    for (const {
      args: [file],
    } of orders)
      if (!files.has(file)) files.set(file, await readProgram(file));
    try {
      async function alone(kernel: Kernel): Promise<Ending> {
        const { signal, ended } = launch(kernel, await programsFrom(orders, files, await standardStreams(), report));
        const interrupts = new Interrupts(signal);
        return interrupts.endingFor(await ended);
      }
      if (state === undefined)
        return await alone(await startKernel({ ...FOR_PROGRAMS, maxBytes: MAX_BYTES }, undefined));
      const [{ changeState }, { runThrough }] = await Promise.all([
        import('../state/session.js'),
        import('./remote.js'),
      ]);
      return await changeState(state, 'run', { alone, through: (line) => runThrough(line, orders, files) });
    } finally {
      // Only now, so that a second Ctrl-C does not cut the saving short.
      Interrupts.stopListening();
    }
  },
};
