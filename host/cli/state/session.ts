// The kernel that a command works on: a new one, the live one of a state file, or the one that the file holds.

import { rmSync } from 'node:fs';
import type { Kernel } from '../../kernel/kernel.js';
import { caller } from '../caller.js';
import { type ActionName, type AnswerOf, type InputOf, isReading, perform } from '../ipc/actions.js';
import { codeOf } from '../output.js';
import { findKeeper, Line, startKeeper } from './client.js';
import { realPathOf, requireWritable } from './file.js';
import { claimLock } from './lock.js';
import { CAN_SHARE } from './socket.js';
import { explained, loadKernel, type Purpose, StoredKernel } from './stored.js';

interface Ways<T> {
  /** On a kernel that this command has to itself. It must exit the processes that it starts. */
  alone(kernel: Kernel): T | Promise<T>;
  through(line: Line): Promise<T>;
}

/** What is changed is saved, unless `alone` throws. A `run` starts a keeper if there is none. */
export async function changeState<T>(file: string | undefined, purpose: Purpose, ways: Ways<T>): Promise<T> {
  if (file === undefined) return ways.alone(await loadKernel(file, '', purpose));
  const path = await explained('lock', file, () => realPathOf(file));
  await explained('change', file, () => requireWritable(path));
  const claim = await explained('lock', file, () => claimLock(path, () => findKeeper(path, file)));
  if (claim instanceof Line) return ways.through(claim);
  let line: Line;
  try {
    if (purpose !== 'run' || !CAN_SHARE) {
      const stored = await StoredKernel.load(path, file, purpose);
      const result = await ways.alone(stored.kernel);
      await stored.save();
      return result;
    }
    line = await startKeeper(path, file);
  } finally {
    rmSync(claim, { force: true });
  }
  return ways.through(line);
}

/** Takes no lock, and saves nothing. */
async function readState<T>(file: string | undefined, ways: Ways<T>): Promise<T> {
  const look = async (name: string): Promise<Line | undefined> => findKeeper(realPathOf(name), name);
  // A folder that cannot be listed has no keeper to be found.
  const line = file && (await look(file).catch((error) => (codeOf(error) ? undefined : Promise.reject(error))));
  if (line) return ways.through(line);
  const kernel = await loadKernel(file, file ?? '', 'tables');
  try {
    return await ways.alone(kernel);
  } finally {
    kernel.close();
  }
}

/** Performs an action as the calling user. */
export function act<Name extends ActionName>(
  file: string | undefined,
  name: Name,
  input: InputOf<Name>,
): Promise<AnswerOf<Name>> {
  const ways: Ways<AnswerOf<Name>> = {
    alone: (kernel) => perform(kernel, caller(), name, input),
    through: (line) => line.request(['act', caller(), name, input]) as Promise<AnswerOf<Name>>,
  };
  return isReading(name) ? readState(file, ways) : changeState(file, 'change', ways);
}
