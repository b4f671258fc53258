import { emscriptenFlags, wasiFlags } from '../toolchain/flags.js';
import type { Command } from './command.js';
import { folderForShell } from './folders.js';
import { parseOptions, refuseOperands } from './options.js';
import { misuse, print } from './output.js';

export const ALLOW_MISSING = {
  'allow-missing': { help: 'let a call that there is not link, and fail with ENOSYS when it is reached' },
};
const OPTIONS = { emscripten: { help: 'print the flags for emcc' }, ...ALLOW_MISSING };

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi, or for emcc',
  usage: ['[--emscripten | --allow-missing]'],
  options: OPTIONS,
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    const { options, operands } = parseOptions(OPTIONS, args);
    refuseOperands(operands);
    const [forEmscripten, allowsMissing] = ['emscripten', 'allow-missing'].map((wanted) =>
      options.some(([name]) => name === wanted),
    );
    if (forEmscripten && allowsMissing) throw misuse('--allow-missing is not for emcc, which has its own stand-ins');
    print(
      (forEmscripten
        ? emscriptenFlags(folderForShell('emcc'))
        : wasiFlags(folderForShell('include'), allowsMissing)
      ).join(' '),
    );
    return 0;
  },
};
