// The sections that change, each as a function from its old content to its new.

import { WASM_PAGE_SIZE } from '../../../assembly/shared/protocol.js';
import { Reader, Writer } from '../../binary/bytes.js';
import { exportEntry, limitsEntry, typeEntry } from '../../binary/entries.js';
import { stackPointerOf } from '../../binary/initial-state.js';
import { extended, mapList } from '../../binary/lists.js';
import { unsupported } from '../../binary/module-error.js';
import { Kind, type Outline, readMemoryLimits, Section } from '../../binary/outline.js';
import { NOT_ACTIVE, readSegmentHead, Renumbering } from '../../binary/renumbering.js';
import { ACCESSORS_MODULE, WASI_MODULE } from '../import-modules.js';
import type { CodeRewriter } from './code.js';
import {
  type Accessor,
  ACCESSOR_NAMES,
  ACCESSORS,
  FIXED_EXPORT,
  HIDDEN_EXPORT,
  KERNEL_IMPORT,
  MEMORY_EXPORT,
  OWN_IMPORT,
  STACK_EXPORT,
  START_EXPORT,
  WINDOWS_EXPORT,
} from './contract.js';

export function types(outline: Outline): Writer {
  const added = Object.values(ACCESSORS).map(([parameters, results]) => typeEntry({ parameters, results }));
  return extended(outline.open(Section.Type), added);
}

/** Its index among the types above. */
const accessorType = (outline: Outline, name: Accessor): number =>
  outline.signatures.length + ACCESSOR_NAMES.indexOf(name);

/** Shared, and of up to 4 GiB. */
const KERNEL_LIMITS = Uint8Array.of(3, 1, 0x80, 0x80, 4);

/** A WASI program's unshared memory loses its maximum, so that the host can add pages. The code keeps to the old one. */
export function ownLimits(outline: Outline): Uint8Array | undefined {
  const limits = outline.ownLimits;
  if (!limits || readMemoryLimits(new Reader(limits)).shared || !outline.importedModules.has(WASI_MODULE))
    return limits;
  return limitsEntry({ initial: outline.initialBytes / WASM_PAGE_SIZE });
}

export function imports(outline: Outline, direct: boolean): Writer {
  const entry = (name: string, kind: Kind): Writer => new Writer().name(ACCESSORS_MODULE).name(name).byte(kind);
  const added = ACCESSOR_NAMES.map((name) => entry(name, Kind.Function).u32(accessorType(outline, name)));
  const limits = ownLimits(outline);
  if (direct && limits) added.push(entry(OWN_IMPORT, Kind.Memory).copy(limits));
  if (direct) added.push(entry(KERNEL_IMPORT, Kind.Memory).copy(KERNEL_LIMITS));
  return extended(
    outline.open(Section.Import),
    added.map((item) => item.result()),
  );
}

export function declarations(outline: Outline, code: CodeRewriter): Writer {
  const added = [
    ...code.added.map((like) => accessorType(outline, like)),
    ...code.borders.wrapped.map((index) => outline.functionTypes[index]),
  ].map((type) => new Writer().u32(type).result());
  return extended(outline.open(Section.Function), added);
}

/** The flags of an element segment that only declares functions. */
const DECLARATIVE = 3;
const RESERVED = [MEMORY_EXPORT, START_EXPORT, WINDOWS_EXPORT, HIDDEN_EXPORT, FIXED_EXPORT, STACK_EXPORT];

export function exports(outline: Outline, code: CodeRewriter): Writer {
  const { renumbering, direct } = code;
  const reserved = RESERVED.find((name) => outline.exports.has(name));
  if (reserved) throw unsupported(`it exports ${reserved}, which is reserved`);
  const stack = stackPointerOf(outline);
  const isFixed = outline.initialBytes === outline.maximumPages * WASM_PAGE_SIZE;
  const start = outline.has(Section.Start) ? [renumbering.index(outline.open(Section.Start).u32())] : [];
  return extended(new Renumbering((index) => code.exported(index)).exports(outline), [
    ...(direct ? [exportEntry(WINDOWS_EXPORT, Kind.Global, outline.globals)] : []),
    ...[HIDDEN_EXPORT, ...(isFixed ? [FIXED_EXPORT] : [])].map((name) =>
      exportEntry(name, Kind.Global, outline.globals + 1),
    ),
    ...(stack ? [exportEntry(STACK_EXPORT, Kind.Global, stack.index)] : []),
    ...(outline.memories > 0 ? [exportEntry(MEMORY_EXPORT, Kind.Memory, 0)] : []),
    ...start.map((index) => exportEntry(START_EXPORT, Kind.Function, index)),
  ]);
}

/** Code may refer to a function only if a section names it, which the exports no longer do for a wrapped one. */
export function elements(outline: Outline, { renumbering, borders }: CodeRewriter): Writer {
  const declared = new Writer().byte(DECLARATIVE).byte(0).u32(borders.wrapped.length);
  for (const index of borders.wrapped) declared.u32(renumbering.index(index));
  return extended(renumbering.elements(outline), [declared.result()]);
}

export function functions(outline: Outline, code: CodeRewriter): Writer {
  const input = outline.open(Section.Code);
  const output = new Writer(3 * input.rest().length);
  const rewriteFunction = (number: number): void => {
    const index = outline.importedFunctions + number;
    const type = outline.functionTypes[index] ?? input.fail('more bodies than functions');
    code.function(
      index,
      outline.signatures[type]?.parameters.length ?? input.fail('unknown type'),
      input.sized(),
      output,
    );
  };
  mapList(input, output, rewriteFunction, code.added.length + code.borders.wrapped.length);
  code.addFunctions(output);
  return output;
}

/** The content of `DATA_SECTION`. */
export function passiveData(input: Reader): Writer {
  const output = new Writer();
  return mapList(input, output, () => {
    const flags = readSegmentHead(input);
    const bytes = input.sized().rest();
    output.sized(flags & NOT_ACTIVE ? bytes : new Uint8Array(0));
  });
}
