import type { Command } from './command.js';
import { folderForShell } from './folders.js';
import { parseOptions, refuseOperands } from './options.js';
import { print } from './output.js';

const FLAGS = [
  // Without these, atomics compile to plain accesses and memcpy to a loop.
  '-matomics',
  '-mbulk-memory',
  // A program has one thread. Beside atomics, clang 14 takes no other model, and the prelude corrects its addresses.
  '-ftls-model=local-exec',
  '-include sysvipc-prelude.h',
  // Stops <unistd.h> from deprecating getpid, which <sys/ipc.h> provides.
  '-D_WASI_EMULATED_GETPID',
  // Linux's 8 MiB of stack instead of 64 KiB, placed so that overflowing it faults. With -c this goes unused.
  '--start-no-unused-arguments',
  '-Wl,--stack-first,-z,stack-size=8388608',
  '--end-no-unused-arguments',
];

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi',
  usage: [''],
  options: {},
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    refuseOperands(parseOptions({}, args).operands);
    print(['-isystem', folderForShell('include'), ...FLAGS].join(' '));
    return 0;
  },
};
