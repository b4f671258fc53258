// Prints one group of figures as JSON, for `inChild`.

import { coarseFigures, severalKernelsFigures } from '../subjects/one-thread.js';
import { Timer } from '../../host/bench/timer.js';
import type { Figure } from '../../host/bench/report.js';
import { guestFigures, newGuest, sqliteFigure } from '../subjects/programs/figures.js';
import { arrayFigures } from '../subjects/programs/arrays.js';
import { forwardingFigures } from '../subjects/programs/forwarding.js';
import { readInputs } from '../subjects/programs/inputs.js';

const GROUPS: Record<string, () => Promise<Figure[]>> = {
  wasi: async () => guestFigures(new Timer(), await readInputs()),
  arrays: async () => arrayFigures(newGuest, (await readInputs()).arrays),
  postgres: async () => (await import('../subjects/programs/postgres.js')).postgresFigures(),
  sqlite: async () => [await sqliteFigure(await readInputs())],
  emulator: () => forwardingFigures(new Timer()),
  coarse: () => coarseFigures(new Timer()),
  kernels: () => severalKernelsFigures(new Timer()),
};

console.log(JSON.stringify(await GROUPS[process.argv[2]]()));
