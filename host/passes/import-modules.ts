// The modules that a program imports from.

export const WASI_MODULE = 'wasi_snapshot_preview1';
/** The C calls. */
export const CALLS_MODULE = 'sysvipc';
/** The accessors, which the rewriter adds. */
export const ACCESSORS_MODULE = 'sysvipc:accessors';
/** fork, signals and locks, which a linker leaves to the runtime. */
export const PROCESS_MODULE = 'env';
