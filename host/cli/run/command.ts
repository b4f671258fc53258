// Runs programs side by side on one kernel.

import type { Kernel } from '../../kernel/kernel.js';
import type { Command, Ending } from '../command.js';
import { stateFrom } from '../state/option.js';
import { setEngineFlags } from './engine.js';
import { Interrupts } from './interrupts.js';
import { groupsOf, OPTIONS, ordersFrom, readProgram } from './orders.js';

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
    const groups = groupsOf(args);
    const state = stateFrom(
      groups.flatMap(({ options }) => options),
      inherited,
    );
    const orders = ordersFrom(groups);
    const threads = state === undefined ? await import('../../run/supervisor/threads.js') : undefined;
    setEngineFlags();
    threads?.startThreadAhead();
    const files = new Map<string, Uint8Array>();
    for (const file of new Set(orders.map((order) => order.args[0]))) files.set(file, await readProgram(file));
    try {
      const alone = async (kernel?: Kernel): Promise<Ending> =>
        (await import('./local.js')).runHere(orders, files, kernel);
      if (state === undefined) return await alone();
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
