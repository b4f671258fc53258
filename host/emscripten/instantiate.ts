// From a module and Emscripten's imports to what Emscripten takes for an instance, in one thread.

import { isRewritten } from '../load/compile.js';
import { canLoadLibraries, type Loading, loadLibrariesOf } from './intercepting.js';
import type { LibraryCall } from './copies.js';
import { adaptImports } from './imports.js';
import { prepareLoading } from '../load/program.js';
import type { Space } from '../load/space.js';
import type { Process } from '../kernel/process.js';
import { ForeignDescriptors } from '../load/foreign-descriptors.js';
import { ACCESSORS_MODULE } from '../passes/import-modules.js';
import { unsupported } from '../binary/module-error.js';
import { firstOf, type Scratch, SMALL_WINDOW, stackScratch } from '../load/scratch.js';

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

/** An errno would only lose the program's output, with nothing to say why. */
const NO_HEAP: Scratch = {
  lend() {
    throw unsupported('it must export malloc and free to give its C library so many bytes of a segment');
  },
};

function scratchIn(exports: WebAssembly.Exports): Scratch {
  const { malloc, free, stackSave, stackRestore, emscripten_stack_get_current, _emscripten_stack_restore } =
    exports as Partial<Record<string, Exported>>;
  const [pointer, moveTo] = [emscripten_stack_get_current ?? stackSave, _emscripten_stack_restore ?? stackRestore];
  const heap = malloc && free ? heapScratch(malloc, free) : undefined;
  const scratch = firstOf(pointer && moveTo && stackScratch(pointer, moveTo), heap ?? NO_HEAP);
  return heap ? scratch : { ...scratch, window: SMALL_WINDOW };
}

function requireNames(module: WebAssembly.Module): void {
  const modules = WebAssembly.Module.imports(module).map((entry) => entry.module);
  if (modules.includes('a') && modules.includes(ACCESSORS_MODULE))
    throw unsupported('Emscripten shortened the names of its imports; link it with $(sysvipc cflags --emscripten)');
}

/** Emscripten's dynamic linker would take the rewriter's exports for symbols. */
function withoutOurs({ exports }: WebAssembly.Instance): WebAssembly.Instance {
  return { exports: Object.fromEntries(Object.entries(exports).filter(([name]) => !name.startsWith('sysvipc:'))) };
}

export class Loader {
  readonly #descriptors: ForeignDescriptors;

  constructor(
    private readonly process: Process,
    readonly space: Space,
    private readonly trace?: (line: string) => void,
  ) {
    this.#descriptors = new ForeignDescriptors(space);
  }

  /** `isInScript` tells the functions of Emscripten's script from those that another module exports. */
  #prepare(
    module: WebAssembly.Module,
    given: WebAssembly.Imports,
    isInScript: (name: string) => boolean,
  ): ReturnType<typeof prepareLoading> {
    const { space, trace } = this;
    const descriptors = this.#descriptors;
    const adapt = (_: Space, accessors: WebAssembly.ModuleImports): WebAssembly.Imports =>
      adaptImports(given, space, descriptors, accessors.copy as LibraryCall, isInScript);
    return prepareLoading(this.process, module, given, { space, descriptors, trace, adapt });
  }

  main(module: WebAssembly.Module, given: WebAssembly.Imports): Loading {
    requireNames(module);
    const { space } = this;
    const inScript = new Set(Object.keys(given.env ?? {}));
    for (const { name } of WebAssembly.Module.exports(module)) inScript.delete(name);
    const [imports, finishLoading] = this.#prepare(module, given, () => true);
    const finish = (instance: WebAssembly.Instance): WebAssembly.Instance => {
      const { start } = finishLoading(instance);
      space.memory ??= (instance.exports.memory ?? given.env?.memory) as WebAssembly.Memory | undefined;
      space.scratch = scratchIn(instance.exports);
      if (space.memory && canLoadLibraries(module)) {
        const load = (side: WebAssembly.Module, env: WebAssembly.Imports): Loading => this.#side(side, env, inScript);
        loadLibrariesOf(space.memory, { isRewritten: isRewritten(module), load });
      }
      start();
      return withoutOurs(instance);
    };
    return { module, imports, finish };
  }

  #side(module: WebAssembly.Module, given: WebAssembly.Imports, inScript: Set<string>): Loading {
    const [imports, finishLoading] = this.#prepare(module, given, (name) => inScript.has(name));
    return { module, imports, finish: (instance) => (finishLoading(instance).start(), withoutOurs(instance)) };
  }
}

export async function instantiated({ module, imports, finish }: Loading): Promise<WebAssembly.Instance> {
  return finish(await WebAssembly.instantiate(module, imports));
}
