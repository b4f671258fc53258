// From a module and Emscripten's imports to what Emscripten takes for an instance.

import { unsupported } from '../binary/module-error.js';
import { Process } from '../kernel/process.js';
import { ForeignDescriptors } from '../link/foreign-descriptors.js';
import { linkProgram } from '../link/program.js';
import { firstOf, type Scratch, stackScratch } from '../link/scratch.js';
import { Space } from '../link/space.js';
import { ACCESSORS_MODULE } from '../passes/import-modules.js';
import type { LibraryCall } from './copies.js';
import { adaptImports } from './imports.js';

type Exported = (...args: number[]) => number;

/** A block is not kept between calls, since a program may put back an earlier copy of its whole heap. */
function heapScratch(malloc: Exported, free: Exported): Scratch {
  return {
    lend(size, use) {
      const address = malloc(size);
      try {
        return address ? use(address) : undefined;
      } finally {
        free(address);
      }
    },
  };
}

function scratchIn(exports: WebAssembly.Exports): Scratch {
  const { malloc, free, stackSave, stackRestore, emscripten_stack_get_current, _emscripten_stack_restore } =
    exports as Partial<Record<string, Exported>>;
  const [pointer, moveTo] = [emscripten_stack_get_current ?? stackSave, _emscripten_stack_restore ?? stackRestore];
  return firstOf(pointer && moveTo && stackScratch(pointer, moveTo), malloc && free && heapScratch(malloc, free));
}

function requireNames(module: WebAssembly.Module): void {
  const modules = WebAssembly.Module.imports(module).map((entry) => entry.module);
  if (modules.includes('a') && modules.includes(ACCESSORS_MODULE))
    throw unsupported('Emscripten shortened the names of its imports; link it with $(sysvipc cflags --emscripten)');
}

export async function instantiateFor(
  process: Process,
  space: Space,
  module: WebAssembly.Module,
  given: WebAssembly.Imports,
  trace?: (line: string) => void,
): Promise<WebAssembly.Instance> {
  requireNames(module);
  const descriptors = new ForeignDescriptors(space);
  const { instance, start } = await linkProgram(process, module, given, {
    space,
    descriptors,
    trace,
    adapt: (_, accessors) => adaptImports(given, space, descriptors, accessors.copy as LibraryCall),
  });
  space.memory ??= (instance.exports.memory ?? given.env?.memory) as WebAssembly.Memory | undefined;
  space.scratch = scratchIn(instance.exports);
  start();
  // Emscripten's dynamic linker would take the rewriter's exports for symbols.
  return {
    exports: Object.fromEntries(Object.entries(instance.exports).filter(([name]) => !name.startsWith('sysvipc:'))),
  };
}
