import { existsSync } from 'node:fs';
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
  // Stop wasi-libc's headers from deprecating getpid and clock.
  '-D_WASI_EMULATED_GETPID',
  '-D_WASI_EMULATED_PROCESS_CLOCKS',
];

/** The prelude corrects these. The linker wraps only a name that it has met, so each is named as undefined too. */
const WRAPPED = ['clock_nanosleep', 'sysconf', '__stdio_read', '__stdio_write', 'fflush'];

const EXPORTED = [
  // The runner's calls set errno, and hold back a handler while a stream is written.
  ...['errno', '__sysvipc_writing'],
  // Old programs declare these wrongly or not at all. The runner mends such a call if the linker has kept the function.
  // Each is linked into every module, so none may need an import.
  ...['main', 'srand', 'srandom', 'srand48'],
];

const LINKER_FLAGS = [
  // Linux's 8 MiB of stack instead of 64 KiB, placed so that overflowing it faults.
  '-Wl,--stack-first,-z,stack-size=8388608',
  // From this fork learns that it need not copy the unused stack.
  '-Wl,--export=__data_end',
  `-Wl,${WRAPPED.map((name) => `--wrap=${name},--undefined=${name}`).join()}`,
  `-Wl,${EXPORTED.map((name) => `--export-if-defined=${name}`).join()}`,
  // Otherwise printing a long double aborts.
  '-lc-printscan-long-double',
];

const SYSTEM_HEADERS = '/usr/include/wasm32-wasi';

/** A distribution's clang has no sysroot for WASI, and goes on to the host's /usr/include. wasi-sdk's does not. */
function searchFlags(): string[] {
  if (!existsSync(SYSTEM_HEADERS)) return [];
  const roots = ['=/include/wasm32-wasi', '=/include/wasm32-wasip1', SYSTEM_HEADERS];
  return ['-nostdlibinc', ...roots.flatMap((root) => [`-idirafter ${root}`, `-cxx-isystem ${root}/c++/v1`])];
}

export const cflags: Command = {
  summary: 'print the flags for clang --target=wasm32-wasi',
  usage: [''],
  options: {},
  notes: ['Example: clang --target=wasm32-wasi producer.c $(sysvipc cflags) -o producer.wasm'],
  async run(args) {
    refuseOperands(parseOptions({}, args).operands);
    const include = folderForShell('include');
    // Compiling and linking each leave some of these unused.
    const others = [...searchFlags(), ...LINKER_FLAGS, `-Xlinker --allow-undefined-file=${include}/runner.imports`];
    print(
      ['-isystem', include, ...FLAGS, '--start-no-unused-arguments', ...others, '--end-no-unused-arguments'].join(' '),
    );
    return 0;
  },
};
