// Emscripten gives `instantiateWasm` no way to report a failure, so this makes up one for each of its designs.

/** What Emscripten wants called with the instance. */
export type Receiver = (instance: WebAssembly.Instance, module?: WebAssembly.Module) => unknown;

function attempt(step: () => unknown): boolean {
  try {
    step();
    return true;
  } catch {
    return false;
  }
}

/** For a factory that does not return `Module.ready`. */
export function rejectFactory(error: unknown, imports: WebAssembly.Imports, receive: Receiver): void {
  const fail = (): never => {
    throw error;
  };
  // An asynchronous receiver rejects with what it meets.
  if (attempt(() => receive(Object.defineProperty({} as WebAssembly.Instance, 'exports', { get: fail })))) return;
  // Another resolves a promise with the exports, which therefore have a `then` that throws.
  if (attempt(() => receive({ exports: new Proxy({}, { get: () => fail }) }))) return;
  // The oldest starts the program at once, and only aborting rejects its promise.
  const abort = imports.env?._abort_js ?? imports.env?.abort;
  attempt(() => (abort as () => void)());
}
