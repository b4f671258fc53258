// The sections that change, each as a function from its old content to its new.

import { ACCESSORS_MODULE } from '../import-modules.js';
import { ModuleError, unsupported } from '../module-error.js';
import { Reader, Writer } from './bytes.js';
import type { CodeRewriter } from './code.js';
import {
  ACCESSOR_NAMES,
  ACCESSORS,
  KERNEL_IMPORT,
  MEMORY_EXPORT,
  OWN_IMPORT,
  START_EXPORT,
  WINDOWS_EXPORT,
} from './contract.js';
import { I32_CONST } from './instructions.js';
import { END, I32, skipType } from './opcodes.js';
import { FUNCTION_TYPE, Kind, type Outline, Section, skipLimits } from './outline.js';

/** Copies what `read` passes over. */
function keep<T>(input: Reader, output: Writer, read: (input: Reader) => T): T {
  const start = input.at;
  const value = read(input);
  output.copy(input.bytes, start, input.at);
  return value;
}

/** Copies a list's count, plus the `added` items that the caller will write, and calls `item` for each old one. */
function mapList(input: Reader, output: Writer, item: (index: number) => void, added = 0): Writer {
  output.u32(new Reader(input.bytes, input.at, input.end).u32() + added);
  input.each(item);
  return output;
}

/** A list with more items at its end. */
export function extended(input: Reader, items: Uint8Array[]): Writer {
  const output = new Writer().u32(input.u32() + items.length).copy(input.rest());
  for (const item of items) output.copy(item);
  return output;
}

export function types(input: Reader): Writer {
  const added = Object.values(ACCESSORS).map(([parameters, results]) =>
    new Writer().byte(FUNCTION_TYPE).sized(Uint8Array.from(parameters)).sized(Uint8Array.from(results)).result(),
  );
  return extended(input, added);
}

/** Shared, and of up to 4 GiB. */
const KERNEL_LIMITS = Uint8Array.of(3, 1, 0x80, 0x80, 4);

/** The limits of the memory that the module defines, if it does. */
export function ownLimits(outline: Outline): Uint8Array | undefined {
  const input = outline.open(Section.Memory);
  return input.u32() > 0 ? input.rest() : undefined;
}

export function imports(outline: Outline, firstNewType: number, direct: boolean): Writer {
  const entry = (name: string, kind: Kind): Writer => new Writer().name(ACCESSORS_MODULE).name(name).byte(kind);
  const added = ACCESSOR_NAMES.map((name, index) => entry(name, Kind.Function).u32(firstNewType + index));
  const limits = ownLimits(outline);
  if (direct && limits) added.push(entry(OWN_IMPORT, Kind.Memory).copy(limits));
  if (direct) added.push(entry(KERNEL_IMPORT, Kind.Memory).copy(KERNEL_LIMITS));
  return extended(
    outline.open(Section.Import),
    added.map((item) => item.result()),
  );
}

export function declarations(outline: Outline, firstNewType: number, code: CodeRewriter): Writer {
  const added = code.added.map((like) => new Writer().u32(firstNewType + ACCESSOR_NAMES.indexOf(like)).result());
  return extended(outline.open(Section.Function), added);
}

/** Starts a table that has an initial value. */
const INITIALISED_TABLE = 0x40;

export function tables(input: Reader, code: CodeRewriter): Writer {
  const output = new Writer();
  return mapList(input, output, () => {
    const initialised = input.bytes[input.at] === INITIALISED_TABLE;
    if (initialised) keep(input, output, () => input.skip(2));
    keep(input, output, skipType);
    keep(input, output, skipLimits);
    if (initialised) code.expression(input, output);
  });
}

/** A mutable `i32` that starts as 0. */
export const NEW_GLOBAL = Uint8Array.of(I32, 1, I32_CONST, 0, END);

export function globals(input: Reader, code: CodeRewriter): Writer {
  const output = new Writer();
  const copyGlobal = (): void => {
    keep(input, output, skipType);
    output.byte(input.byte());
    code.expression(input, output);
  };
  mapList(input, output, copyGlobal, Number(code.direct));
  return code.direct ? output.copy(NEW_GLOBAL) : output;
}

export function exports(outline: Outline, code: CodeRewriter): Writer {
  const input = outline.open(Section.Export);
  const output = new Writer();
  const copyExport = (): void => {
    const name = keep(input, output, () => input.name());
    if ([MEMORY_EXPORT, START_EXPORT, WINDOWS_EXPORT].includes(name))
      throw unsupported(`it exports ${name}, which is reserved`);
    const kind: Kind = input.byte();
    const index = input.u32();
    output.byte(kind).u32(kind === Kind.Function ? code.renumber(index) : index);
  };
  mapList(input, output, copyExport, outline.memories + Number(outline.has(Section.Start)) + Number(code.direct));
  if (code.direct) output.name(WINDOWS_EXPORT).byte(Kind.Global).u32(outline.globals);
  if (outline.memories > 0) output.name(MEMORY_EXPORT).byte(Kind.Memory).u32(0);
  if (outline.has(Section.Start))
    output
      .name(START_EXPORT)
      .byte(Kind.Function)
      .u32(code.renumber(outline.open(Section.Start).u32()));
  return output;
}

// The flags of an element or data segment.
const NOT_ACTIVE = 1;
const HAS_INDEX = 2;
const HAS_EXPRESSIONS = 4;

/** Copies a segment's flags and, if it is active, its place. Returns the flags. */
function segmentHead(input: Reader, output: Writer, code: CodeRewriter): number {
  const flags = keep(input, output, () => input.u32());
  if (flags & NOT_ACTIVE) return flags;
  if (flags & HAS_INDEX) output.u32(input.u32());
  code.expression(input, output);
  return flags;
}

export function elements(input: Reader, code: CodeRewriter): Writer {
  const output = new Writer();
  return mapList(input, output, () => {
    const flags = segmentHead(input, output, code);
    if (flags & (NOT_ACTIVE | HAS_INDEX)) keep(input, output, skipType);
    mapList(input, output, () =>
      flags & HAS_EXPRESSIONS ? code.expression(input, output) : output.u32(code.renumber(input.u32())),
    );
  });
}

export function functions(outline: Outline, parameterCounts: number[], code: CodeRewriter): Writer {
  const input = outline.open(Section.Code);
  const output = new Writer(3 * input.rest().length);
  const rewriteFunction = (number: number): void => {
    const index = outline.importedFunctions + number;
    const type = outline.functionTypes[index] ?? input.fail('more bodies than functions');
    code.function(index, parameterCounts[type] ?? input.fail('unknown type'), input.sized(), output);
  };
  mapList(input, output, rewriteFunction, code.added.length);
  code.addFunctions(output);
  return output;
}

/** The content of `DATA_SECTION`. */
export function passiveData(input: Reader, code: CodeRewriter): Writer {
  const output = new Writer();
  return mapList(input, output, () => {
    const flags = segmentHead(input, new Writer(), code);
    const bytes = input.sized().rest();
    output.sized(flags & NOT_ACTIVE ? bytes : new Uint8Array(0));
  });
}

// Subsections of the name section.
export const FUNCTION_NAMES = 1;
const LOCAL_NAMES = 2;
const LABEL_NAMES = 3;

function renumberedNames(input: Reader, code: CodeRewriter, skipNames: () => unknown): Uint8Array {
  const output = new Writer();
  return mapList(input, output, () => keep(input, output.u32(code.renumber(input.u32())), skipNames)).result();
}

/** Labels lose their names, since blocks are added. Engines ignore what is damaged here, and so does this. */
export function names(input: Reader, code: CodeRewriter): Writer {
  const output = new Writer();
  try {
    while (!input.done) {
      const id = input.byte();
      const part = input.sized();
      let content = part.rest();
      if (id === FUNCTION_NAMES) content = renumberedNames(part, code, () => part.sized());
      if (id === LOCAL_NAMES) content = renumberedNames(part, code, () => part.each(() => [part.u32(), part.sized()]));
      if (id !== LABEL_NAMES) output.byte(id).sized(content);
    }
  } catch (error) {
    if (!(error instanceof ModuleError)) throw error;
  }
  return output;
}
