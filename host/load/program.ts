// From a module to an instance that acts as a process.

import { Reader } from '../binary/bytes.js';
import { unsupported } from '../binary/module-error.js';
import { readMemoryLimits } from '../binary/outline.js';
import { checkOptions, wrongType } from '../common/arguments.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { ACCESSORS_MODULE, CALLS_MODULE } from '../passes/import-modules.js';
import {
  KERNEL_IMPORT,
  LIMITS_SECTION,
  MEMORY_EXPORT,
  OWN_IMPORT,
  START_EXPORT,
  WINDOWS_EXPORT,
} from '../passes/segments/contract.js';
import { accessorsFor } from './accessors.js';
import { type CallHooks, callsFor } from './calls.js';
import { type CompileOptions, isRewritten } from './compile.js';
import { emulatorCalls } from './emulator/imports.js';
import { withMissingCalls } from './missing.js';
import type { ObjectDescriptors } from './open-objects.js';
import { Space } from './space.js';
import { isTrusted } from './trust.js';

export interface InstantiateOptions extends CompileOptions {
  /** Gets a line for each System V call, as strace would print it. */
  trace?: (line: string) => void;
}

/** @internal */
export function checkInstantiation(call: string, process: Process, options: InstantiateOptions): void {
  checkProcess(process);
  if (process.abi !== 'wasm32') throw wrongType("the process's abi", '"wasm32"', process.abi);
  checkOptions(call, options, ['trace', 'stubs', 'rewrite']);
  const { trace } = options;
  if (trace !== undefined && typeof trace !== 'function') throw wrongType('trace', 'a function', trace);
}

/** @internal */
export interface Loaded {
  instance: WebAssembly.Instance;
  space: Space;
  /** Runs its start function, if it has one that is still to run. */
  start(): void;
  /** For a caller who knows that none of its code will run again. Otherwise the garbage collector sees to it. */
  release(): void;
}

/** @internal */
export interface LoadOptions extends CallHooks {
  space: Space;
  descriptors: ObjectDescriptors;
  /** Gives the import modules whose functions have to be taught about pointers into attachments. */
  adapt?: (space: Space, accessors: WebAssembly.ModuleImports) => WebAssembly.Imports;
  /** Called before its next access to an attachment, once another thread has summoned the process. */
  onSummons?: () => void;
}

const UMASK_EXPORT = '__sysvipc_mask';

/** Of a variable that the program exports. */
const addressIn = ({ exports }: WebAssembly.Instance, name: string): number | undefined =>
  (exports[name] as WebAssembly.Global | undefined)?.value;

/** Without a prototype, whose members a module could import. */
export const bare = <T extends object>(members: T): T => Object.assign(Object.create(null), members);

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

/** @internal The imports for a module, and what is left to do once it has been instantiated with them. */
export function prepareLoading(
  process: Process,
  module: WebAssembly.Module,
  provided: WebAssembly.Imports,
  { space, descriptors, adapt, onSummons, ...hooks }: LoadOptions,
): [WebAssembly.Imports, (instance: WebAssembly.Instance) => Loaded] {
  let instance: WebAssembly.Instance;
  const errno = (): number | undefined => instance && addressIn(instance, 'errno');
  const given = withMissingCalls(module, provided, space, errno, hooks.hint ?? ((line) => console.error('%s', line)));
  const needs = WebAssembly.Module.imports(module);
  if (!isRewritten(module)) {
    if (needs.some((entry) => entry.module === CALLS_MODULE))
      throw unsupported("it was not rewritten; use this package's compile()");
    const finishPlain = (made: WebAssembly.Instance): Loaded => {
      instance = made;
      if (instance.exports.memory instanceof WebAssembly.Memory) space.memory = instance.exports.memory;
      space.umaskAt = addressIn(instance, UMASK_EXPORT);
      return { instance, space, start() {}, release() {} };
    };
    return [given, finishPlain];
  }

  const direct = needs.some((entry) => entry.module === ACCESSORS_MODULE && entry.kind === 'memory');
  const emulates = needs.some((entry) => entry.module === CALLS_MODULE && entry.name.startsWith('guest_'));
  const memories = direct ? memoriesFor(process, module) : {};
  const accessors = accessorsFor(space, module, onSummons);
  const ours: WebAssembly.Imports = {
    ...adapt?.(space, accessors.imports),
    [CALLS_MODULE]: bare({
      ...callsFor(process, space, descriptors, hooks),
      ...(emulates && emulatorCalls(process, space, () => instance, hooks)),
    }),
    [ACCESSORS_MODULE]: bare({ ...accessors.imports, ...memories }),
  };
  const imports: WebAssembly.Imports = bare({});
  for (const { module: name } of needs) {
    const found = Object.hasOwn(ours, name) ? ours[name] : given[name];
    imports[name] ??= direct && name.startsWith('wasi') && found ? wrapped(found) : found;
  }

  function finish(made: WebAssembly.Instance): Loaded {
    instance = made;
    const { [MEMORY_EXPORT]: memory, [START_EXPORT]: start, [WINDOWS_EXPORT]: windows } = instance.exports;
    if (memory instanceof WebAssembly.Memory) space.memory = memory;
    space.umaskAt = addressIn(instance, UMASK_EXPORT);
    process.bind({ memory: space.memory ?? new Uint8Array(0) });
    accessors.enter(windows as WebAssembly.Global | undefined);
    return { instance, space, start: () => typeof start === 'function' && start(), release: accessors.release };
  }
  return [imports, finish];
}

/** @internal */
export async function loadProgram(
  process: Process,
  module: WebAssembly.Module,
  provided: WebAssembly.Imports,
  options: LoadOptions,
): Promise<Loaded> {
  const [imports, finish] = prepareLoading(process, module, provided, options);
  return finish(await WebAssembly.instantiate(module, imports));
}
