// Runs programs side by side on one kernel.

import { setFlagsFromString } from 'node:v8';
import { launch } from '../../run/supervisor/launch.js';
import type { Command } from '../command.js';
import { report } from '../output.js';
import { stateFrom } from '../state/option.js';
import { changeState } from '../state/session.js';
import { engineFlags } from './engine.js';
import { Interrupts } from './interrupts.js';
import { groupsOf, OPTIONS, ordersFrom, programsFrom, readProgram, standardStreams } from './programs.js';
import { runThrough } from './remote.js';

export const run: Command = {
  summary: 'run WASI programs side by side on one kernel',
  usage: ['[OPTIONS] A.wasm [ARGS] [: [OPTIONS] B.wasm [ARGS]]...'],
  options: OPTIONS,
  notes: [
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
    const files = new Map(
      [...new Set(orders.map(({ args: [file] }) => file))].map((file) => [file, readProgram(file)]),
    );
    try {
      return await changeState(state, 'run', {
        async alone(kernel) {
          const { signal, ended } = launch(kernel, await programsFrom(orders, files, await standardStreams(), report));
          const interrupts = new Interrupts(signal);
          return interrupts.endingFor(await ended);
        },
        through: (line) => runThrough(line, orders, files),
      });
    } finally {
      // Only now, so that a second Ctrl-C does not cut the saving short.
      Interrupts.stopListening();
    }
  },
};
