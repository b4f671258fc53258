// From a program's bytes to an instance that acts as a process.

import { checkOptions, wrongType } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { accessorsFor } from './accessors.js';
import { callsFor } from './calls.js';
import { ACCESSORS_MODULE, CALLS_MODULE, WASI_MODULE } from './import-modules.js';
import { rethrowAsMalformed, unsupported } from './module-error.js';
import { withAttachedPointers } from './pointers.js';
import { MEMORY_EXPORT, START_EXPORT } from './rewrite/contract.js';
import { rewriteModule } from './rewrite/module.js';
import { Outline } from './rewrite/outline.js';
import { Space } from './space.js';

export type ModuleBytes = ArrayBuffer | ArrayBufferView;

export interface InstantiateOptions {
  /** Gets a line for each System V call, as strace would print it. */
  trace?: (line: string) => void;
}

function outlineOf(bytes: ModuleBytes): Outline {
  const isView = ArrayBuffer.isView(bytes);
  // Not `instanceof`, which fails for a buffer from another realm.
  if (!isView && bytes?.[Symbol.toStringTag] !== 'ArrayBuffer')
    throw wrongType('the module', 'an ArrayBuffer or a typed array', bytes);
  const view = isView ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength) : new Uint8Array(bytes);
  // A copy, since bytes in shared memory could change between being checked and being used.
  return new Outline(view.slice());
}

/** Makes any module able to use pointers into attachments. Only this version's `instantiate` can link the result. */
export function rewrite(bytes: ModuleBytes): Uint8Array<ArrayBuffer> {
  return rewriteModule(outlineOf(bytes));
}

/** Compiles a module, rewritten if it imports from `sysvipc`. The result can be posted to workers. */
export async function compile(bytes: ModuleBytes): Promise<WebAssembly.Module> {
  const outline = outlineOf(bytes);
  const { importedModules } = outline;
  const needsRewriting = importedModules.has(CALLS_MODULE) && !importedModules.has(ACCESSORS_MODULE);
  const ready = needsRewriting ? rewriteModule(outline) : (outline.bytes as BufferSource);
  return WebAssembly.compile(ready).catch(rethrowAsMalformed);
}

/**
 * Instantiates a program as `process`, whose `abi` must be `'wasm32'`. `imports` are the WASI runtime's.
 * Call `process.exit()` when the program has ended, however it did.
 */
export async function instantiate(
  process: Process,
  program: ModuleBytes | WebAssembly.Module,
  imports: object = {},
  options: InstantiateOptions = {},
): Promise<WebAssembly.Instance> {
  checkProcess(process);
  if (process.abi !== 'wasm32') throw wrongType("the process's abi", '"wasm32"', process.abi);
  if (typeof imports !== 'object' || imports === null) throw wrongType('imports', 'an object', imports);
  checkOptions('instantiate', options, ['trace']);
  const { trace } = options;
  if (trace !== undefined && typeof trace !== 'function') throw wrongType('trace', 'a function', trace);

  const module = program instanceof WebAssembly.Module ? program : await compile(program as ModuleBytes);
  const given = imports as WebAssembly.Imports;
  const needs = new Set(WebAssembly.Module.imports(module).map((entry) => entry.module));
  if (!needs.has(ACCESSORS_MODULE)) {
    if (needs.has(CALLS_MODULE)) throw unsupported("it was not rewritten; use this package's compile()");
    return WebAssembly.instantiate(module, given);
  }

  const space = new Space(process.handle);
  const instance = await WebAssembly.instantiate(module, {
    ...given,
    ...(given[WASI_MODULE] && { [WASI_MODULE]: withAttachedPointers(space, given[WASI_MODULE]) }),
    [CALLS_MODULE]: callsFor(process, space, trace),
    [ACCESSORS_MODULE]: await accessorsFor(space, module),
  });
  const { [MEMORY_EXPORT]: memory, [START_EXPORT]: start } = instance.exports;
  if (memory instanceof WebAssembly.Memory) space.memory = memory;
  process.bind({ memory: space.memory ?? new Uint8Array(0) });
  if (typeof start === 'function') start();
  return instance;
}
