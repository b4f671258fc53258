// A run whose programs are in the command's own process.

import { type Kernel, startKernel } from '../../kernel/kernel.js';
import { FOR_PROGRAMS } from '../../run/kernel-options.js';
import { launch } from '../../run/supervisor/launch.js';
import type { Ending } from '../command.js';
import { report } from '../output.js';
import { MAX_BYTES } from '../state/option.js';
import { Interrupts } from './interrupts.js';
import type { Order } from './orders.js';
import { programsFrom } from './programs.js';
import { standardStreams } from './streams.js';

/** With no `given` kernel, on a new one. */
export async function runHere(orders: Order[], files: Map<string, Uint8Array>, given?: Kernel): Promise<Ending> {
  const kernel = given ?? (await startKernel({ ...FOR_PROGRAMS, maxBytes: MAX_BYTES }, undefined));
  const { signal, ended } = launch(kernel, await programsFrom(orders, files, await standardStreams(), report));
  const interrupts = new Interrupts(signal);
  return interrupts.endingFor(await ended);
}
