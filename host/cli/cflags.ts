import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Command } from './command.js';
import { parseOptions, refuseOperands } from './options.js';
import { CommandError, print } from './output.js';

const FLAGS = [
  // Without these, atomics compile to plain accesses and memcpy to a loop.
  '-matomics',
  '-mbulk-memory',
  // A program has one thread. Beside atomics, clang 14 refuses thread-local variables or misplaces them.
  '-D_Thread_local=',
  '-D__thread=',
  // Stops <unistd.h> from deprecating getpid, which <sys/ipc.h> provides.
  '-D_WASI_EMULATED_GETPID',
  // Linux's 8 MiB of stack instead of 64 KiB, placed so that overflowing it faults. With -c this goes unused.
  '--start-no-unused-arguments',
  '-Wl,--stack-first,-z,stack-size=8388608',
  '--end-no-unused-arguments',
];

/** The shell splits the output of `$(...)` at spaces and expands its wildcards, and no quoting prevents that. */
function includeFolder(): string {
  const absolute = fileURLToPath(new URL('include', import.meta.url));
  const usable = [absolute, relative('.', absolute)].find((path) => !/[\s*?[]/.test(path));
  if (usable) return usable;
  throw new CommandError(`a shell would split or expand '${absolute}'; run this from the folder of the project`);
}

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi',
  usage: [''],
  options: {},
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    refuseOperands(parseOptions({}, args).operands);
    print(['-isystem', includeFolder(), ...FLAGS].join(' '));
    return 0;
  },
};
