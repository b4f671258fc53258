// From a program's bytes to a module that can be linked.
//
// A module that is given the kernel's memory could read every segment, so only code that this thread's rewriter has
// just made ever gets it. Every rewritten module carries its original. One that comes from anywhere else, as bytes or
// from another thread, is not run itself: its original is rewritten again.

import { rethrowAsMalformed } from '../binary/module-error.js';
import { HEADER, Outline, Section } from '../binary/outline.js';
import { wrongType } from '../common/arguments.js';
import { ACCESSORS_MODULE, CALLS_MODULE } from '../passes/import-modules.js';
import { ORIGINAL_SECTION } from '../passes/segments/contract.js';
import { rewriteModule } from '../passes/segments/module.js';
import { isTrusted, trust } from './trust.js';

export type ModuleBytes = ArrayBuffer | ArrayBufferView;

/** `(module (memory 0) (memory 0))` */
const TWO_MEMORIES = Uint8Array.of(...HEADER, Section.Memory, 5, 2, 0, 0, 0, 0);
const HAS_MULTI_MEMORY = WebAssembly.validate(TWO_MEMORIES);

/** What to link in place of each module that has been looked at. */
const linkable = new WeakMap<WebAssembly.Module, Promise<WebAssembly.Module>>();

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

async function compileRewritten(outline: Outline): Promise<WebAssembly.Module> {
  return trust(await WebAssembly.compile(rewriteModule(outline, HAS_MULTI_MEMORY)).catch(rethrowAsMalformed));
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

/** @internal */
export function linkableFor(module: WebAssembly.Module): Promise<WebAssembly.Module> {
  if (!linkable.has(module)) {
    const original = HAS_MULTI_MEMORY && !isTrusted(module) ? originalOf(module) : undefined;
    linkable.set(module, original ? compileRewritten(outlineOf(original)) : Promise.resolve(module));
  }
  return linkable.get(module) as Promise<WebAssembly.Module>;
}

/** Makes any module able to use pointers into attachments. Only this version's `instantiate` can link the result. */
export function rewrite(bytes: ModuleBytes): Uint8Array<ArrayBuffer> {
  return rewriteModule(outlineOf(bytes), false);
}

/** Compiles a module, rewritten if it imports from `sysvipc`. The result can be posted to workers. */
export async function compile(bytes: ModuleBytes): Promise<WebAssembly.Module> {
  const outline = outlineOf(bytes);
  const original = originalIn(outline);
  if (original) return compileRewritten(original);
  const isRewritten = outline.importedModules.has(ACCESSORS_MODULE);
  if (outline.importedModules.has(CALLS_MODULE) && !isRewritten) return compileRewritten(outline);
  return WebAssembly.compile(outline.bytes as BufferSource).catch(rethrowAsMalformed);
}
