// Prints figures.ts's figures as JSON. It has a process to itself because V8's flags hold for a whole process.

import { Timer } from '../measure.js';
import { guestFigures } from './figures.js';
import { readInputs } from './inputs.js';

console.log(JSON.stringify(await guestFigures(new Timer(), await readInputs())));
