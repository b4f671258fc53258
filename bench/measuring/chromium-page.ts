// What chromium.ts runs in the page.

import { createKernel } from 'sysvipc-wasm';
import { Timer } from './timer.js';
import type { Figure, HotPaths } from '../reporting/report.js';
import { measurePaths, type Plan, subjectOn } from './path-rounds.js';
import { guestFigures } from '../subjects/programs/figures.js';
import type { Inputs } from '../subjects/programs/inputs.js';

export async function measure(plan: Plan, inputs: Inputs | undefined): Promise<HotPaths & { figures: Figure[] }> {
  const timer = new Timer();
  const paths = measurePaths(timer, subjectOn(await createKernel()), plan);
  return { ...paths, figures: inputs ? await guestFigures(timer, inputs) : [] };
}
