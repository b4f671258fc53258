// The kernel that a command works on: a new one, or the one in the state file, which holds a snapshot.

import { rmSync } from 'node:fs';
import { createKernel, type Kernel } from '../../kernel/kernel.js';
import { fingerprintOf } from '../../snapshot/transfer.js';
import { caller } from '../caller.js';
import { type ActionName, type AnswerOf, type InputOf, perform } from '../ipc/actions.js';
import { causeOf, CommandError } from '../output.js';
import { readWhole, realPathOf, replaceWith, requireWritable, versionOf } from './file.js';
import { claimLock } from './lock.js';

const MAX_BYTES = 2 ** 32;

async function explained<T>(doing: string, file: string, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw new CommandError(`cannot ${doing} the state file ${file}: ${causeOf(error)}`);
  }
}

/** The state as it was last saved. Takes no lock, and saves nothing. */
export async function readState(file: string | undefined): Promise<Kernel> {
  if (file === undefined) return createKernel({ maxBytes: MAX_BYTES });
  return explained('read', file, () => {
    const restore = readWhole(file);
    if (restore?.length === 0) throw new Error('it is empty; remove it to start afresh');
    return createKernel(restore ? { restore } : { maxBytes: MAX_BYTES });
  });
}

/** Runs `change` alone on the state, and saves the result unless it throws. It must exit the processes it starts. */
export async function changeState<T>(file: string | undefined, change: (kernel: Kernel) => T | Promise<T>): Promise<T> {
  if (file === undefined) return change(await readState(file));
  const path = await explained('lock', file, () => realPathOf(file));
  await explained('change', file, () => requireWritable(path));
  const claim = await explained('lock', file, () => claimLock(path));
  try {
    const version = await explained('read', file, () => versionOf(path));
    const kernel = await readState(file);
    const before = fingerprintOf(kernel.link);
    const result = await change(kernel);
    if (before !== undefined && before === fingerprintOf(kernel.link)) return result;
    await explained('save', file, () =>
      replaceWith(path, claim, kernel.snapshot(), () => {
        if (versionOf(path) !== version)
          throw new Error("something else changed it, so this command's changes are lost");
      }),
    );
    return result;
  } finally {
    rmSync(claim, { force: true });
  }
}

/** Performs an action as the calling user. */
export async function act<Name extends ActionName>(
  file: string | undefined,
  name: Name,
  input: InputOf<Name>,
): Promise<AnswerOf<Name>> {
  const action = (kernel: Kernel): AnswerOf<Name> => perform(kernel, caller(), name, input);
  return name === 'survey' ? action(await readState(file)) : changeState(file, action);
}
