// Emscripten has no hook for the libraries that it loads, nor in a current version for the module of a worker. It calls
// the engine itself. So this puts itself in front of `WebAssembly.Module`, `Instance` and `instantiate`, once a program
// needs that, and passes on whatever is not a connected program's.

import { unsupported } from '../binary/module-error.js';
import { CALLS_MODULE } from '../passes/import-modules.js';
import { Writer } from '../binary/bytes.js';
import { HEADER, type Outline, Section } from '../binary/outline.js';
import { bytesIn, compileRewritten, compileRewrittenSync, isRewritten, outlineOf } from '../load/compile.js';

/** A module that is about to be instantiated. `finish` returns what Emscripten is to get. */
export interface Loading {
  module: WebAssembly.Module;
  imports: WebAssembly.Imports;
  finish(instance: WebAssembly.Instance): WebAssembly.Instance;
}

export type Load = (module: WebAssembly.Module, given: WebAssembly.Imports) => Loading;

interface Program {
  isRewritten: boolean;
  load: Load;
}

/** A library's first section has this name. A module that can load libraries has one too. */
const DYLINK = 'dylink.0';
/** In a compiled library, its own bytes. Any thread that it is posted to can then rewrite it. */
const BYTES_SECTION = 'sysvipc:library';

const programs = new WeakMap<object, Program>();
const mains = new WeakMap<WebAssembly.Module, Load>();
let isInstalled = false;

export function canLoadLibraries(module: WebAssembly.Module): boolean {
  return WebAssembly.Module.customSections(module, DYLINK).length > 0;
}

function libraryBytes(source: unknown): Uint8Array | undefined {
  if (!ArrayBuffer.isView(source) && !(source instanceof ArrayBuffer)) return undefined;
  const bytes = bytesIn(source);
  const head = String.fromCharCode(...bytes.subarray(HEADER.length, HEADER.length + 16));
  return head.startsWith('\0') && head.includes(DYLINK) ? bytes : undefined;
}

function withOwnBytes(bytes: Uint8Array): Uint8Array<ArrayBuffer> {
  const section = new Writer().name(BYTES_SECTION).copy(bytes).result();
  return new Writer().copy(bytes).byte(Section.Custom).sized(section).result().slice();
}

/** The program that is loading a library with these imports, and the library, unless that can stay as it is. */
function toRewrite(module: WebAssembly.Module, given?: WebAssembly.Imports): [Program, Outline] | undefined {
  const program = given?.['GOT.mem'] && programs.get(given.env?.memory as object);
  if (!program || !canLoadLibraries(module) || isRewritten(module)) return undefined;
  if (!program.isRewritten) {
    if (!WebAssembly.Module.imports(module).some((entry) => entry.module === CALLS_MODULE)) return undefined;
    throw unsupported(
      'the program that loads it makes none of our calls itself, so connect that with { rewrite: true }',
    );
  }
  const [bytes] = WebAssembly.Module.customSections(module, BYTES_SECTION);
  if (!bytes) throw unsupported('this library was compiled before its program was connected');
  return [program, outlineOf(bytes)];
}

function install(): void {
  if (isInstalled) return;
  isInstalled = true;
  const { Module, Instance, instantiate } = WebAssembly;

  function construct(_: unknown, [module, given]: [WebAssembly.Module, WebAssembly.Imports]): WebAssembly.Instance {
    const [main, library] = [mains.get(module), toRewrite(module, given)];
    const loading = main?.(module, given) ?? library?.[0].load(compileRewrittenSync(library[1]), given);
    return loading ? loading.finish(new Instance(loading.module, loading.imports)) : new Instance(module, given);
  }

  async function instantiateLibrary(
    bytes: Uint8Array,
    given: WebAssembly.Imports,
  ): Promise<WebAssembly.WebAssemblyInstantiatedSource> {
    const module = await WebAssembly.compile(withOwnBytes(bytes));
    const library = toRewrite(module, given);
    const loading = library?.[0].load(await compileRewritten(library[1]), given);
    const instance = await instantiate(loading?.module ?? module, loading?.imports ?? given);
    return { module, instance: loading?.finish(instance) ?? instance };
  }

  Object.assign(WebAssembly, {
    Module: new Proxy(Module, {
      construct(target, [source, ...rest]) {
        const bytes = libraryBytes(source);
        return Reflect.construct(target, [bytes ? withOwnBytes(bytes) : source, ...rest]);
      },
    }),
    Instance: new Proxy(Instance, { construct }),
    instantiate: new Proxy(instantiate, {
      apply(target, self, args) {
        const bytes = args[1]?.['GOT.mem'] && libraryBytes(args[0]);
        return bytes ? instantiateLibrary(bytes, args[1]) : Reflect.apply(target, self, args);
      },
    }),
  });
}

/** From now on, this thread links the libraries that import `memory` as parts of `program`. */
export function loadLibrariesOf(memory: WebAssembly.Memory, program: Program): void {
  install();
  programs.set(memory, program);
}

/** From now on, `load` has a say when this thread instantiates `module` synchronously. */
export function loadLater(module: WebAssembly.Module, load: Load): void {
  install();
  mains.set(module, load);
}
