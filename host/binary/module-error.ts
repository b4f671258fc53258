import { rethrowIfBlocked } from '../common/errors.js';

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

/** @internal */
export function rejected(cause: string): ModuleError {
  return malformed(`this engine rejects it (${cause})`);
}

function causeIn(error: unknown): string {
  rethrowIfBlocked(error);
  if (!(error instanceof WebAssembly.CompileError)) throw error;
  return error.message.replace(/^WebAssembly\.\w+\(\): /, '');
}

/** @internal Turns the engine's verdict on a module into ours, and throws anything else as it is. */
export function rethrowAsMalformed(error: unknown): never {
  throw rejected(causeIn(error));
}

/** @internal Why the engine refuses a module, if it does. */
export function engineObjection(bytes: Uint8Array): string | undefined {
  try {
    // Only compiling says why.
    if (!WebAssembly.validate(bytes as BufferSource)) new WebAssembly.Module(bytes as BufferSource);
    return undefined;
  } catch (error) {
    return causeIn(error);
  }
}
