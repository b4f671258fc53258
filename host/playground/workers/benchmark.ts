// Times the hot paths on a kernel of its own, as `npm run bench` does.

import { createKernel } from 'sysvipc-wasm';
import { Timer } from '../../bench/timer.js';
import { measurePaths, subjectOn } from '../../bench/path-rounds.js';
import type { BenchmarkMessage } from '../messages.js';

const ROUNDS = 3;

const say = (message: BenchmarkMessage): void => postMessage(message);

const { empty, paths } = measurePaths(new Timer(), subjectOn(await createKernel()), {
  rounds: ROUNDS,
  onRound: (round) => say(`Round ${round + 1} of ${ROUNDS}…`),
});
say([['empty call into wasm', empty], ...paths.map(({ name, time }): [string, number] => [name, time])]);
