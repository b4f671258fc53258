// From a program's bytes to a module that a worker can run.

import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { Reader } from '../binary/bytes.js';
import { ModuleError, unsupported } from '../binary/module-error.js';
import { Outline, readMemoryLimits } from '../binary/outline.js';
import { compile, compileRewritten, type ModuleBytes, originalIn, originalOf, outlineOf } from '../load/compile.js';
import { ALLOWS_MISSING } from '../load/missing.js';
import { ACCESSORS_MODULE, CALLS_MODULE, PROCESS_MODULE, WASI_MODULE } from '../passes/import-modules.js';
import { withAdapters } from '../passes/mended-calls.js';
import { withProcessSupport } from '../passes/processes.js';
import { PROCESS_CALLS } from './process-calls.js';

export interface Prepared {
  module: WebAssembly.Module;
  forks: boolean;
  /** Whether it finds its directories by their names, and then uses paths. */
  usesPaths: boolean;
  /** Whether it was built with our flags, and so expects Linux's rules where WASI's differ. */
  isForLinux: boolean;
  /** Of the memory that it imports, if it uses any of the process calls. */
  limits?: WebAssembly.MemoryDescriptor;
}

function requireKnownImports(names: string[], allowsMissing = false): void {
  const provided = (name: string): boolean =>
    [WASI_MODULE, CALLS_MODULE, ACCESSORS_MODULE].some((module) => name.startsWith(`${module}.`)) ||
    (allowsMissing && name.startsWith(`${PROCESS_MODULE}.`)) ||
    PROCESS_CALLS.some((call) => name === `${PROCESS_MODULE}.${call}`);
  const foreign = names.find((name) => !provided(name));
  if (foreign)
    throw new ModuleError('ERR_WASM_UNSUPPORTED', `it imports ${foreign}, which is not part of WASI preview 1`);
}

function factsOf(module: WebAssembly.Module, imports: string[]): Prepared {
  const has = (start: string): boolean => imports.some((name) => name.startsWith(`${WASI_MODULE}.${start}`));
  return {
    module,
    forks: imports.includes(`${PROCESS_MODULE}.fork`),
    usesPaths: has('fd_prestat_dir_name') && has('path_'),
    isForLinux: WebAssembly.Module.exports(module).some(({ name }) => name === 'errno'),
  };
}

function requireCommand(module: WebAssembly.Module): void {
  const exported = WebAssembly.Module.exports(module).map(({ name, kind }) => `${kind} ${name}`);
  const missing = ['function _start', 'memory memory'].find((entry) => !exported.includes(entry));
  if (missing)
    throw new ModuleError('ERR_WASM_UNSUPPORTED', `not a WASI command: it does not export ${missing.split(' ')[1]}`);
}

function plain(module: WebAssembly.Module): Prepared {
  const imports = WebAssembly.Module.imports(module).map((entry) => `${entry.module}.${entry.name}`);
  requireKnownImports(imports);
  requireCommand(module);
  if (imports.some((name) => name.startsWith(`${PROCESS_MODULE}.`)))
    throw unsupported('it uses fork, signals or locks, so pass its bytes');
  return factsOf(module, imports);
}

/** A process of a run starts with no attachment, so a program that cannot make one keeps its accesses as they are. */
function compileToRun(outline: Outline): Promise<WebAssembly.Module> {
  const { importedModules, importNames } = outline;
  const mayAttach = ['shmat', 'mmap', 'mmap2', 'guest_spawn'].some((name) =>
    importNames.includes(`${CALLS_MODULE}.${name}`),
  );
  const needsNoTests = !mayAttach && importedModules.has(CALLS_MODULE) && !importedModules.has(ACCESSORS_MODULE);
  return needsNoTests ? compileRewritten(outline, false) : compile(outline.bytes);
}

export async function prepare(program: ModuleBytes | WebAssembly.Module): Promise<Prepared> {
  const source = program instanceof WebAssembly.Module ? (originalOf(program) ?? program) : program;
  if (source instanceof WebAssembly.Module) return plain(source);
  const given = outlineOf(source as ModuleBytes);
  const outline = withAdapters(originalIn(given) ?? given);
  if (!outline.importedModules.has(PROCESS_MODULE)) return plain(await compileToRun(outline));
  requireKnownImports(outline.importNames, outline.exports.has(ALLOWS_MISSING));
  if (outline.importNames.length > outline.importedFunctions) throw unsupported('it imports more than functions');
  const supported = new Outline(withProcessSupport(outline));
  const module = await compileToRun(supported);
  requireCommand(module);
  const { shared } = readMemoryLimits(new Reader(outline.ownLimits as Uint8Array));
  const maximum = supported.maximumPages === Infinity ? undefined : supported.maximumPages;
  const limits = { initial: supported.initialBytes / WASM_PAGE_SIZE, maximum, shared };
  return { ...factsOf(module, outline.importNames), limits };
}
