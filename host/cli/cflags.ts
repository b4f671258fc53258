import { wasiFlags } from '../toolchain/flags.js';
import type { Command } from './command.js';
import { folderForShell } from './folders.js';
import { parseOptions, refuseOperands } from './options.js';
import { print } from './output.js';

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi',
  usage: [''],
  options: {},
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    refuseOperands(parseOptions({}, args).operands);
    print(wasiFlags(folderForShell('include')).join(' '));
    return 0;
  },
};
