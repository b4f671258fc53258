// From a program's bytes to a module that can be linked.
//
// A module that is given the kernel's memory could read every segment, so only code that this thread's rewriter has
// just made ever gets it. Every rewritten module carries its original. One that comes from anywhere else, as bytes or
// from another thread, is not run itself: its original is rewritten again.

import { rethrowAsMalformed, unsupported } from '../binary/module-error.js';
import { HEADER, Outline, Section } from '../binary/outline.js';
import { boolean, checkOptions, oneOf, wrongType } from '../common/arguments.js';
import { builtin, IN_NODE } from '../common/platform.js';
import { CALL_NAMES, type Stubs } from '../common/trace.js';
import { ACCESSORS_MODULE, CALLS_MODULE } from '../passes/import-modules.js';
import { ORIGINAL_SECTION } from '../passes/segments/contract.js';
import { rewriteModule } from '../passes/segments/module.js';
import { withStubsConnected } from '../passes/stubs.js';
import { isTrusted, trust } from './trust.js';

export type ModuleBytes = ArrayBuffer | ArrayBufferView;

export interface CompileOptions {
  /** Exported functions that stand in for System V calls, each with the call that it is to become. */
  stubs?: Stubs;
  /** Lets a module that imports none of our calls use pointers into attachments too. */
  rewrite?: boolean;
}

/** `(module (memory 0) (memory 0))` */
const TWO_MEMORIES = Uint8Array.of(...HEADER, Section.Memory, 5, 2, 0, 0, 0, 0);
const HAS_MULTI_MEMORY = WebAssembly.validate(TWO_MEMORIES);

/** What to link in place of each module that has been looked at. */
const loadable = new WeakMap<WebAssembly.Module, Promise<WebAssembly.Module>>();

/** @internal */
export function bytesIn(bytes: ModuleBytes): Uint8Array {
  const isView = ArrayBuffer.isView(bytes);
  // Not `instanceof`, which fails for a buffer from another realm.
  if (!isView && bytes?.[Symbol.toStringTag] !== 'ArrayBuffer')
    throw wrongType('the module', 'an ArrayBuffer or a typed array', bytes);
  return isView ? new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.byteLength) : new Uint8Array(bytes);
}

/** @internal */
export function outlineOf(bytes: ModuleBytes): Outline {
  // A copy, since bytes in shared memory could change between being checked and being used.
  return new Outline(bytesIn(bytes).slice());
}

const REACH = HAS_MULTI_MEMORY ? 'direct' : 'accessors';

/** @internal */
export async function compileRewritten(outline: Outline, mayAttach = true): Promise<WebAssembly.Module> {
  const bytes = rewriteModule(outline, mayAttach ? REACH : 'none');
  return trust(await WebAssembly.compile(bytes).catch(rethrowAsMalformed));
}

/** @internal */
export function compileRewrittenSync(outline: Outline): WebAssembly.Module {
  return trust(new WebAssembly.Module(rewriteModule(outline, REACH)));
}

/** @internal */
export function isRewritten(module: WebAssembly.Module): boolean {
  return WebAssembly.Module.imports(module).some((entry) => entry.module === ACCESSORS_MODULE);
}

/** @internal */
export function originalOf(module: WebAssembly.Module): ArrayBuffer | undefined {
  return WebAssembly.Module.customSections(module, ORIGINAL_SECTION)[0];
}

/** @internal What a rewritten module was made from. */
export function originalIn(outline: Outline): Outline | undefined {
  const bytes = outline.importedModules.has(ACCESSORS_MODULE) ? outline.custom(ORIGINAL_SECTION) : undefined;
  return bytes && outlineOf(bytes);
}

function checkedStubs({ stubs = {} }: CompileOptions): Stubs {
  if (typeof stubs !== 'object' || stubs === null) throw wrongType('stubs', 'an object', stubs);
  for (const [name, call] of Object.entries(stubs)) oneOf(`stubs.${name}`, call, CALL_NAMES);
  return stubs;
}

function loadableFor(module: WebAssembly.Module): Promise<WebAssembly.Module> {
  if (!loadable.has(module)) {
    const original = HAS_MULTI_MEMORY && !isTrusted(module) ? originalOf(module) : undefined;
    loadable.set(module, original ? compileRewritten(outlineOf(original)) : Promise.resolve(module));
  }
  return loadable.get(module) as Promise<WebAssembly.Module>;
}

/** Makes any module able to use pointers into attachments. Only this version's `instantiate` can link the result. */
export function rewrite(bytes: ModuleBytes): Uint8Array<ArrayBuffer> {
  return rewriteModule(outlineOf(bytes), 'accessors');
}

/** Compiles a module, rewritten if it imports from `sysvipc`. The result can be posted to workers. */
export async function compile(bytes: ModuleBytes, options: CompileOptions = {}): Promise<WebAssembly.Module> {
  checkOptions('compile', options, ['stubs', 'rewrite']);
  const isAsked = boolean('rewrite', options.rewrite ?? false);
  const stubs = checkedStubs(options);
  const given = outlineOf(bytes);
  const original = originalIn(given);
  const outline = withStubsConnected(original ?? given, stubs);
  if (original) return compileRewritten(outline);
  const { importedModules } = outline;
  if ((isAsked || importedModules.has(CALLS_MODULE)) && !importedModules.has(ACCESSORS_MODULE))
    return compileRewritten(outline);
  return WebAssembly.compile(outline.bytes as BufferSource).catch(rethrowAsMalformed);
}

/** @internal What to link for a program that a user gave. */
export async function moduleFor(
  program: ModuleBytes | WebAssembly.Module,
  { stubs, rewrite }: CompileOptions,
): Promise<WebAssembly.Module> {
  if (!(program instanceof WebAssembly.Module)) return compile(program as ModuleBytes, { stubs, rewrite });
  if (rewrite && !isRewritten(program)) throw unsupported('a compiled module cannot be rewritten, so pass its bytes');
  if (Object.keys(checkedStubs({ stubs })).length === 0) return loadableFor(program);
  const original = originalOf(program);
  if (!original) throw unsupported('stubs cannot change a compiled module, so pass its bytes');
  return compile(original, { stubs });
}

/** @internal In Node, a string is a path. */
export async function bytesAt(place: URL | string): Promise<ModuleBytes> {
  if (IN_NODE && (typeof place === 'string' || place.protocol === 'file:'))
    return (await builtin('fs')).promises.readFile(place);
  const response = await fetch(place);
  if (!response.ok) throw new Error(`cannot fetch ${place}: status ${response.status}`);
  return response.arrayBuffer();
}
