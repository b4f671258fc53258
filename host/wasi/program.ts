// From a module to an instance that acts as a process.

import { checkOptions, wrongType } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { accessorsFor } from './accessors.js';
import { callsFor, type CCall } from './calls.js';
import { compile, isTrusted, linkableFor, type ModuleBytes } from './compile.js';
import { ACCESSORS_MODULE, CALLS_MODULE, WASI_MODULE } from './import-modules.js';
import { unsupported } from './module-error.js';
import { withAttachedPointers } from './pointers.js';
import { Reader } from './rewrite/bytes.js';
import {
  KERNEL_IMPORT,
  LIMITS_SECTION,
  MEMORY_EXPORT,
  OWN_IMPORT,
  START_EXPORT,
  WINDOWS_EXPORT,
} from './rewrite/contract.js';
import { readMemoryLimits } from './rewrite/outline.js';
import { Space } from './space.js';

export interface InstantiateOptions {
  /** Gets a line for each System V call, as strace would print it. */
  trace?: (line: string) => void;
}

/** @internal */
export interface Linked {
  instance: WebAssembly.Instance;
  space: Space;
  /** Runs its start function, if it has one that is still to run. */
  start(): void;
  /** For a caller who knows that none of its code will run again. Otherwise the garbage collector sees to it. */
  release(): void;
}

/** @internal */
export interface LinkOptions extends InstantiateOptions {
  space?: Space;
  /** Wraps each of the C calls. */
  around?: (call: CCall) => CCall;
}

/** Node 22 aborts if a module with two memories calls node:wasi's functions directly. */
function wrapped(runtime: WebAssembly.ModuleImports): WebAssembly.ModuleImports {
  const wrap = (value: unknown): unknown =>
    typeof value === 'function' ? (...args: unknown[]) => value(...args) : value;
  return new Proxy({}, { get: (_, name) => wrap(Reflect.get(runtime, name)) });
}

function memoriesFor(process: Process, module: WebAssembly.Module): WebAssembly.ModuleImports {
  if (!isTrusted(module))
    throw unsupported("it asks for the kernel's memory, and this package's rewriter did not make it");
  const [limits] = WebAssembly.Module.customSections(module, LIMITS_SECTION);
  const own = limits && new WebAssembly.Memory(readMemoryLimits(new Reader(new Uint8Array(limits))));
  return { [KERNEL_IMPORT]: process.handle.link.memory, [OWN_IMPORT]: own };
}

/** @internal */
export async function linkProgram(
  process: Process,
  module: WebAssembly.Module,
  given: WebAssembly.Imports,
  { trace, space = new Space(process.handle), around = (call) => call }: LinkOptions,
): Promise<Linked> {
  const needs = WebAssembly.Module.imports(module);
  if (!needs.some((entry) => entry.module === ACCESSORS_MODULE)) {
    if (needs.some((entry) => entry.module === CALLS_MODULE))
      throw unsupported("it was not rewritten; use this package's compile()");
    return { instance: await WebAssembly.instantiate(module, given), space, start() {}, release() {} };
  }

  const direct = needs.some((entry) => entry.module === ACCESSORS_MODULE && entry.kind === 'memory');
  const memories = direct ? memoriesFor(process, module) : {};
  const accessors = await accessorsFor(space, module);
  const imports = { ...given };
  if (given[WASI_MODULE]) imports[WASI_MODULE] = withAttachedPointers(space, given[WASI_MODULE]);
  for (const name of Object.keys(imports))
    if (direct && name.startsWith('wasi')) imports[name] = wrapped(imports[name]);
  const instance = await WebAssembly.instantiate(module, {
    ...imports,
    [CALLS_MODULE]: Object.fromEntries(
      Object.entries(callsFor(process, space, trace)).map(([name, call]) => [name, around(call)]),
    ),
    [ACCESSORS_MODULE]: { ...accessors.imports, ...memories },
  });
  const { [MEMORY_EXPORT]: memory, [START_EXPORT]: start, [WINDOWS_EXPORT]: windows } = instance.exports;
  if (memory instanceof WebAssembly.Memory) space.memory = memory;
  process.bind({ memory: space.memory ?? new Uint8Array(0) });
  if (direct) accessors.openWindows(windows as WebAssembly.Global);
  return { instance, space, start: () => typeof start === 'function' && start(), release: accessors.release };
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

  const module = await (program instanceof WebAssembly.Module ? linkableFor(program) : compile(program as ModuleBytes));
  const { instance, start } = await linkProgram(process, module, imports as WebAssembly.Imports, { trace });
  start();
  return instance;
}
