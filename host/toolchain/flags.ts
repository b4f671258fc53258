// The flags that make clang for WASI build a program that was written for Linux. They are the same for every version of it.

/** gcc 12 only warns of these, and a newer clang refuses them. */
const OLD_C = [
  ...['implicit-function-declaration', 'implicit-int', 'int-conversion', 'return-type', 'return-mismatch'],
  ...['incompatible-pointer-types', 'incompatible-function-pointer-types'],
];

const COMPILING = [
  // Without these, atomics compile to plain accesses and memcpy to a loop.
  ...['-matomics', '-mbulk-memory'],
  // A program has one thread. Beside atomics, clang 14 takes no other model, and the prelude corrects its addresses.
  '-ftls-model=local-exec',
  ...['-include', 'sysvipc-prelude.h'],
  // Stop wasi-libc's headers from deprecating getpid and clock.
  ...['-D_WASI_EMULATED_GETPID', '-D_WASI_EMULATED_PROCESS_CLOCKS'],
  ...['-Wno-unknown-warning-option', ...OLD_C.map((name) => `-Wno-error=${name}`)],
  // A newer clang would take the struct that semctl is to fill for one that it reads.
  '-Wno-uninitialized-const-pointer',
];

/** The library has to come between these and their callers inside wasi-libc. */
const WRAPPED = ['vfprintf', 'vfscanf', '__stdio_read'];

/** The runner sets errno, and mends a main that has another type than its caller expects. */
const EXPORTED = ['errno', '__sysvipc_mains'];

const LINKING = [
  // Linux's 8 MiB of stack instead of 64 KiB, placed so that overflowing it faults.
  '-Wl,--stack-first,-z,stack-size=8388608',
  // From this fork learns that it need not copy the unused stack.
  '-Wl,--export=__data_end',
  // The runner calls handlers and main through the table. Unless it is exported, wasm-opt empties what it sees no call of.
  '-Wl,--export-table',
  // The linker wraps only a name that it has met.
  `-Wl,${WRAPPED.map((name) => `--wrap=${name},--undefined=${name}`).join()}`,
  `-Wl,${EXPORTED.map((name) => `--export-if-defined=${name}`).join()}`,
  // Otherwise printing a long double aborts.
  '-lc-printscan-long-double',
];

/** `folder` holds the headers and the library. */
export function wasiFlags(folder: string): string[] {
  const files = [`${folder}/libsysvipc.a`, `--allow-undefined-file=${folder}/runner.imports`];
  const linking = [...files.flatMap((file) => ['-Xlinker', file]), ...LINKING];
  // Compiling and linking each leave some of these unused.
  return ['-isystem', folder, ...COMPILING, '--start-no-unused-arguments', ...linking, '--end-no-unused-arguments'];
}

/** `folder` holds the System V headers and library.js. */
export function emscriptenFlags(folder: string): string[] {
  return [
    ...['-isystem', folder, '--js-library', `${folder}/library.js`],
    // Without these, atomics compile to plain accesses. Beside them, thread-local variables need the header.
    ...['-matomics', '-mbulk-memory', '-include', '__sysvipc_tls.h'],
    // The process exits when the program does, and 64-bit arguments stay whole.
    ...['-sEXIT_RUNTIME', '-sWASM_BIGINT'],
    // Keeps the names of the imports at -O3. The heap holds the copies of large arguments.
    ...['-lexports.js', '-Wl,--export=malloc,--export=free'],
    // Compiling alone leaves most of these unused.
    '-Wno-unused-command-line-argument',
  ];
}
