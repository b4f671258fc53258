// From a program's bytes to a module that a worker can run.

import { compile, type ModuleBytes, originalIn, originalOf, outlineOf } from '../wasi/compile.js';
import { ACCESSORS_MODULE, CALLS_MODULE, PROCESS_MODULE, WASI_MODULE } from '../wasi/import-modules.js';
import { ModuleError, unsupported } from '../wasi/module-error.js';
import { Section } from '../wasi/rewrite/outline.js';
import { withAdapters } from './adapters.js';
import { withProcessSupport } from './fork/pass.js';
import { PROCESS_CALLS } from './process-calls.js';

export interface Prepared {
  module: WebAssembly.Module;
  /** Whether it imports any of the process calls, and fork among them. */
  knowsProcesses: boolean;
  forks: boolean;
}

function requireKnownImports(names: string[]): void {
  const provided = (name: string): boolean =>
    [WASI_MODULE, CALLS_MODULE, ACCESSORS_MODULE].some((module) => name.startsWith(`${module}.`)) ||
    PROCESS_CALLS.some((call) => name === `${PROCESS_MODULE}.${call}`);
  const foreign = names.find((name) => !provided(name));
  if (foreign)
    throw new ModuleError('ERR_WASM_UNSUPPORTED', `it imports ${foreign}, which is not part of WASI preview 1`);
}

function requireCommand(module: WebAssembly.Module): void {
  const exported = WebAssembly.Module.exports(module).map(({ name, kind }) => `${kind} ${name}`);
  const missing = ['function _start', 'memory memory'].find((entry) => !exported.includes(entry));
  if (missing)
    throw new ModuleError('ERR_WASM_UNSUPPORTED', `not a WASI command: it does not export ${missing.split(' ')[1]}`);
}

async function moduleFrom(bytes: ModuleBytes): Promise<WebAssembly.Module> {
  const given = outlineOf(bytes);
  const outline = withAdapters(originalIn(given) ?? given);
  if (!outline.importedModules.has(PROCESS_MODULE)) return compile(outline.bytes);
  requireKnownImports(outline.functionNames);
  if (outline.globals > outline.open(Section.Global).u32()) throw unsupported('it imports a global');
  return compile(withProcessSupport(outline));
}

export async function prepare(program: ModuleBytes | WebAssembly.Module): Promise<Prepared> {
  const source = program instanceof WebAssembly.Module ? (originalOf(program) ?? program) : program;
  const module = source instanceof WebAssembly.Module ? source : await moduleFrom(source as ModuleBytes);
  const imports = WebAssembly.Module.imports(module).map((entry) => `${entry.module}.${entry.name}`);
  requireKnownImports(imports);
  requireCommand(module);
  const knowsProcesses = imports.some((name) => name.startsWith(`${PROCESS_MODULE}.`));
  if (knowsProcesses && module === source) throw unsupported('it uses fork, signals or locks, so pass its bytes');
  return { module, knowsProcesses, forks: imports.includes(`${PROCESS_MODULE}.fork`) };
}
