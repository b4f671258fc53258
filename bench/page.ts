// What chromium.ts runs in the page.

import { createKernel } from 'sysvipc-wasm';
import { Timer } from './measure.js';
import type { Figure, HotPaths } from './report.js';
import { measurePaths, type Plan, subjectOn } from './rounds.js';
import { guestFigures } from './wasi/figures.js';
import type { Inputs } from './wasi/inputs.js';

export async function measure(plan: Plan, inputs: Inputs | undefined): Promise<HotPaths & { figures: Figure[] }> {
  const timer = new Timer();
  const paths = measurePaths(timer, subjectOn(await createKernel()), plan);
  return { ...paths, figures: inputs ? await guestFigures(timer, inputs) : [] };
}
