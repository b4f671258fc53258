// One group of figures from a process of its own, since V8's flags, and what it has learnt about the library's call
// sites, hold for a whole process.

import { execFileSync } from 'node:child_process';
import type { Figure } from '../../host/bench/report.js';

export function inChild(flags: string[], group: string): Figure[] {
  return JSON.parse(
    execFileSync(process.execPath, [...flags, 'build/bench/own-process-main.js', group], { encoding: 'utf8' }),
  );
}
