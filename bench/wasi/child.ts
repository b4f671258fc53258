// Prints figures.ts's figures as JSON, or with the argument `sqlite` only that one.
// It has a process to itself because V8's flags hold for a whole process.

import { Timer } from '../measure.js';
import { guestFigures, sqliteFigure } from './figures.js';
import { readInputs } from './inputs.js';

const inputs = await readInputs();
const figures = process.argv[2] === 'sqlite' ? [await sqliteFigure(inputs)] : await guestFigures(new Timer(), inputs);
console.log(JSON.stringify(figures));
