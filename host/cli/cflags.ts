import { emscriptenFlags, wasiFlags } from '../toolchain/flags.js';
import type { Command } from './command.js';
import { folderForShell } from './folders.js';
import { parseOptions, refuseOperands } from './options.js';
import { print } from './output.js';

const OPTIONS = { emscripten: { help: 'print the flags for emcc' } };

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi, or for emcc',
  usage: ['[--emscripten]'],
  options: OPTIONS,
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    const { options, operands } = parseOptions(OPTIONS, args);
    refuseOperands(operands);
    print(
      (options.length > 0 ? emscriptenFlags(folderForShell('emcc')) : wasiFlags(folderForShell('include'))).join(' '),
    );
    return 0;
  },
};
