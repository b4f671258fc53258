// Paths inside the package, for use in `$(...)`.

import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from './command.js';
import { parseOptions, refuseOperands } from './options.js';
import { CommandError, print } from './output.js';

/** The shell splits the output of `$(...)` at spaces and expands its wildcards, and no quoting prevents that. */
export function folderForShell(fromDist: string): string {
  const absolute = fileURLToPath(new URL(fromDist, import.meta.url));
  const usable = [absolute, relative('.', absolute)].find((path) => !/[\s*?[]/.test(path));
  if (usable) return usable;
  throw new CommandError(`a shell would split or expand '${absolute}'; run this from the folder of the project`);
}

export const examples: Command = {
  summary: "print the folder of the package's examples",
  usage: [''],
  options: {},
  async run(args) {
    refuseOperands(parseOptions({}, args).operands);
    print(folderForShell('../examples'));
    return 0;
  },
};
