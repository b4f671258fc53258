export type ModuleErrorCode = 'ERR_WASM_MALFORMED' | 'ERR_WASM_UNSUPPORTED';

/** A module was refused. None of it has run. */
export class ModuleError extends Error {
  override readonly name = 'ModuleError';

  constructor(
    readonly code: ModuleErrorCode,
    message: string,
  ) {
    super(message);
  }
}

/** @internal */
export function malformed(cause: string): ModuleError {
  return new ModuleError('ERR_WASM_MALFORMED', `malformed module: ${cause}`);
}

/** @internal */
export function unsupported(feature: string): ModuleError {
  return new ModuleError('ERR_WASM_UNSUPPORTED', `unsupported module: ${feature}`);
}

/** @internal Turns the engine's verdict on a module into ours, and throws anything else as it is. */
export function rethrowAsMalformed(error: unknown): never {
  if (!(error instanceof WebAssembly.CompileError)) throw error;
  throw malformed(`this engine rejects it (${error.message.replace(/^WebAssembly\.\w+\(\): /, '')})`);
}
