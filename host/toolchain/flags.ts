// The flags that make clang for WASI build a program that was written for Linux. They are the same for every version of it.

import { ALLOWS_MISSING } from '../load/missing.js';

/** Keeps a compiler quiet about a flag of ours that it deprecates. It still warns of what the program uses. */
export const ACCEPT_OLD_FLAGS = ['-Wno-deprecated', '-Wdeprecated-declarations'];

/** gcc 12 only warns of these, and a newer clang refuses them. */
const OLD_C = [
  ...['implicit-function-declaration', 'implicit-int', 'int-conversion', 'return-type'],
  'incompatible-pointer-types',
];

/** clang puts the flags of this file before all others, so the user's own override them, wherever they stand. */
export const DEFAULTS_FILE = 'defaults.cfg';
export const DEFAULTS = [
  // Turning a diagnostic off and on again makes it a plain warning, which -Werror then makes an error.
  ...OLD_C.map((name) => `-Wno-${name} -W${name}`),
  '-D__unix__ -D__unix',
  // Linux's 8 MiB of stack instead of 64 KiB, placed so that overflowing it faults.
  '-Wl,--stack-first,-z,stack-size=8388608',
];

const COMPILING = [
  // Without these, atomics compile to plain accesses and memcpy to a loop.
  ...['-matomics', '-mbulk-memory'],
  // A program has one thread. Beside atomics, clang 14 takes no other model, and the prelude corrects its addresses.
  '-ftls-model=local-exec',
  ...['-include', 'sysvipc-prelude.h'],
  // Stop wasi-libc's headers from deprecating getpid and clock.
  ...['-D_WASI_EMULATED_GETPID', '-D_WASI_EMULATED_PROCESS_CLOCKS'],
];

/** The library has to come between these and their callers inside wasi-libc. */
const WRAPPED = ['vfprintf', 'vfscanf', '__stdio_read'];

const LINKING = [
  // From this fork learns that it need not copy the unused stack.
  '-Wl,--export=__data_end',
  // The runner calls handlers and main through the table. Unless it is exported, wasm-opt empties what it sees no call of.
  '-Wl,--export-table',
  // The linker wraps only a name that it has met.
  `-Wl,${WRAPPED.map((name) => `--wrap=${name},--undefined=${name}`).join()}`,
  // See library/main.c.
  '-Wl,--wrap=__sysvipc_call_main',
  // The runner sets errno, and new objects heed the umask.
  '-Wl,--export-if-defined=errno,--export-if-defined=__sysvipc_mask',
  // Otherwise printing a long double aborts.
  '-lc-printscan-long-double',
];

/** Every function that is missing becomes an import, for which the runner stands in (host/load/missing.ts). */
const ALLOWING_MISSING = [`-Wl,--import-undefined,--undefined=${ALLOWS_MISSING},--export=${ALLOWS_MISSING}`];
/** Lets ftok ask the runner about any path. */
export const FTOK_ANYWHERE = '-Wl,--undefined=__sysvipc_identify';

/** Compiling and linking each leave some flags unused. */
export const quietly = (flags: string[]): string[] => [
  '--start-no-unused-arguments',
  ...flags,
  '--end-no-unused-arguments',
];

/** `folder` holds the headers and the library. */
export function wasiFlags(folder: string, allowsMissing = false): string[] {
  const files = [`${folder}/libsysvipc.a`, `--allow-undefined-file=${folder}/runner.imports`];
  const linking = [
    ...files.flatMap((file) => ['-Xlinker', file]),
    ...LINKING,
    ...(allowsMissing ? ALLOWING_MISSING : []),
  ];
  return ['--config', `${folder}/${DEFAULTS_FILE}`, ...quietly(['-isystem', folder, ...COMPILING, ...linking])];
}

/** `folder` holds the System V headers and library.js. */
export function emscriptenFlags(folder: string): string[] {
  return [
    ...['-isystem', folder],
    // A current emcc -c would hand a bare --js-library to clang. An old one takes it out, and leaves -L for -Xlinker.
    ...['-Xlinker', `--js-library=${folder}/library.js`, `-L${folder}`],
    // Without these, atomics compile to plain accesses. Beside them, thread-local variables need the header.
    ...['-matomics', '-mbulk-memory', '-include', '__sysvipc_tls.h'],
    // The process exits when the program does.
    '-sEXIT_RUNTIME',
    // 64-bit arguments stay whole. A current emcc always keeps them so, and deprecates the setting.
    ...['-sWASM_BIGINT', ...ACCEPT_OLD_FLAGS],
    // Keeps the names of the imports at -O3. The heap holds the copies of large arguments.
    // A side module has none.
    ...[
      '-lexports.js',
      `-Wl,${['malloc', 'free'].map((name) => `--undefined=${name},--export-if-defined=${name}`).join()}`,
    ],
    // Compiling alone leaves most of these unused.
    '-Wno-unused-command-line-argument',
  ];
}
