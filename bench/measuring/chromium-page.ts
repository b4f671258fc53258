// What chromium.ts runs in the page.

import { createKernel } from 'sysvipc-wasm';
import { Timer } from '../../host/bench/timer.js';
import type { Figure, HotPaths } from '../../host/bench/report.js';
import { measurePaths, type Plan, subjectOn } from '../../host/bench/path-rounds.js';
import { arrayFigures } from '../subjects/programs/arrays.js';
import { guestFigures, newGuest } from '../subjects/programs/figures.js';
import type { Inputs } from '../subjects/programs/inputs.js';

export async function measure(plan: Plan, inputs: Inputs | undefined): Promise<HotPaths & { figures: Figure[] }> {
  const timer = new Timer();
  const paths = measurePaths(timer, subjectOn(await createKernel()), plan);
  const figures = inputs && plan.names?.includes('wasi') ? await guestFigures(timer, inputs) : [];
  if (inputs && plan.names?.includes('arrays')) figures.push(...(await arrayFigures(newGuest, inputs.arrays)));
  return { ...paths, figures };
}
