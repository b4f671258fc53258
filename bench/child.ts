// Prints one group of figures as JSON, for `inChild`.

import { coarseFigures, severalKernelsFigures } from './figures.js';
import { Timer } from './measure.js';
import type { Figure } from './report.js';
import { guestFigures, sqliteFigure } from './wasi/figures.js';
import { readInputs } from './wasi/inputs.js';

const GROUPS: Record<string, () => Promise<Figure[]>> = {
  wasi: async () => guestFigures(new Timer(), await readInputs()),
  sqlite: async () => [await sqliteFigure(await readInputs())],
  coarse: () => coarseFigures(new Timer()),
  kernels: () => severalKernelsFigures(new Timer()),
};

console.log(JSON.stringify(await GROUPS[process.argv[2]]()));
