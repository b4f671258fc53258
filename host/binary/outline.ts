// A module's sections, and what passes need to know from their declarations.

import { WASM_PAGE_SIZE } from '../../assembly/shared/protocol.js';
import { Reader, Writer } from './bytes.js';
import { readType, refuseGarbageCollection, skipType } from './immediates.js';
import { readList } from './lists.js';
import { engineObjection, malformed, rejected, unsupported } from './module-error.js';

export const HEADER = Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

export interface Signature {
  parameters: readonly number[];
  results: readonly number[];
}

export enum Section {
  Custom = 0,
  Type = 1,
  Import = 2,
  Function = 3,
  Table = 4,
  Memory = 5,
  Global = 6,
  Export = 7,
  Start = 8,
  Element = 9,
  Code = 10,
  Data = 11,
  DataCount = 12,
  Tag = 13,
}

const SECTION_ORDER: readonly Section[] = [1, 2, 3, 4, 5, 13, 6, 7, 8, 9, 12, 10, 11];

/** Of an import or export. */
export enum Kind {
  Function,
  Table,
  Memory,
  Global,
  Tag,
}

export const FUNCTION_TYPE = 0x60;
/** Recursion groups, subtypes, arrays and structs. */
const GC_TYPES = [0x4e, 0x4f, 0x50, 0x5e, 0x5f];

export const HAS_MAXIMUM = 1;
export const IS_SHARED = 2;
const IS_64_BIT = 4;
const HAS_PAGE_SIZE = 8;
const NO_ITEMS = Uint8Array.of(0);

export function skipLimits(input: Reader): void {
  const flags = input.byte();
  input.skipInteger();
  if (flags & HAS_MAXIMUM) input.skipInteger();
}

export function readMemoryLimits(input: Reader): WebAssembly.MemoryDescriptor {
  const flags = input.byte();
  return {
    initial: input.u32(),
    maximum: flags & HAS_MAXIMUM ? input.u32() : undefined,
    shared: (flags & IS_SHARED) !== 0,
  };
}

function checkHeader(bytes: Uint8Array): void {
  const difference = HEADER.findIndex((byte, i) => bytes[i] !== byte);
  if (difference < 0) return;
  if (difference < 4) throw malformed('not a WebAssembly file');
  if (bytes.length < HEADER.length) throw malformed(`unexpected end at byte ${bytes.length}`);
  throw unsupported(bytes[6] === 1 ? 'it is a component, not a core module' : 'its binary format is not version 1');
}

export class Outline {
  readonly customs: { name: string; content: Reader }[] = [];
  /** The modules that it imports from. */
  readonly importedModules = new Set<string>();
  importedFunctions = 0;
  memories = 0;
  /** Of its memory. */
  initialBytes = 0;
  maximumPages = Infinity;
  /** The type of each function, and the number of globals, with the imported ones. */
  readonly functionTypes: number[] = [];
  globals = 0;
  /** `module.name` of each import. */
  readonly importNames: string[] = [];
  /** The same for those that are functions. */
  readonly functionImports: string[] = [];
  readonly exports = new Map<string, { kind: Kind; index: number }>();

  readonly #sections = new Map<Section, Reader>();
  #signatures: Signature[] | undefined;
  /** The first thing about its memory that no pass can handle. */
  #obstacle: string | undefined;

  constructor(readonly bytes: Uint8Array) {
    checkHeader(bytes);
    const input = new Reader(bytes, HEADER.length);
    while (!input.done) {
      const id: Section = input.byte();
      if (!(id in Section)) input.fail(`unknown section ${id}`);
      if (this.#sections.has(id)) input.fail(`a second ${Section[id]} section`);
      const content = input.sized();
      if (id === Section.Custom) this.customs.push({ name: content.name(), content });
      else this.#sections.set(id, content);
    }
    const imports = this.open(Section.Import);
    imports.each(() => this.#readImport(imports));
    const declared = this.open(Section.Function);
    declared.each(() => this.functionTypes.push(declared.u32()));
    this.globals += this.open(Section.Global).u32();
    const exports = this.open(Section.Export);
    exports.each(() => this.exports.set(exports.name(), { kind: exports.byte(), index: exports.u32() }));
    const memories = this.open(Section.Memory);
    memories.each(() => this.#readMemory(memories));
  }

  get functions(): number {
    return this.functionTypes.length;
  }

  /** The encoded limits of the memory that it defines, if it does. */
  get ownLimits(): Uint8Array | undefined {
    const input = this.open(Section.Memory);
    return input.u32() > 0 ? input.rest() : undefined;
  }

  /** The content of the first custom section with this name. */
  custom(name: string): Uint8Array | undefined {
    return this.customs.find((section) => section.name === name)?.content.rest();
  }

  has(id: Section): boolean {
    return this.#sections.has(id);
  }

  /** A new reader of a section. One that is absent reads as an empty list. */
  open(id: Section): Reader {
    const content = this.#sections.get(id);
    return content ? new Reader(this.bytes, content.at, content.end) : new Reader(NO_ITEMS);
  }

  /** The module with some sections replaced. Of its custom sections only the names are kept. */
  with(changed: Partial<Record<Section, Writer>>, names = this.custom('name')): Uint8Array {
    const output = new Writer(this.bytes.length).copy(HEADER);
    for (const id of SECTION_ORDER)
      if (changed[id] || this.has(id)) output.byte(id).sized(changed[id]?.result() ?? this.open(id).rest());
    if (names) output.byte(Section.Custom).sized(new Writer().name('name').copy(names).result());
    return output.result();
  }

  /** Also refuses the types that no pass knows. */
  requireValid(): void {
    const cause = engineObjection(this.bytes);
    if (cause) throw rejected(cause);
    this.#signatures ??= this.#readSignatures();
  }

  requirePlainMemory(): void {
    if (this.#obstacle) throw unsupported(this.#obstacle);
  }

  /** Of each type. */
  get signatures(): Signature[] {
    return (this.#signatures ??= this.#readSignatures());
  }

  /** Of a function. Precondition: it and its type exist. */
  signatureOf(index: number): Signature {
    return this.signatures[this.functionTypes[index]];
  }

  #readSignatures(): Signature[] {
    return readList(this.open(Section.Type), (input) => {
      const form = input.byte();
      if (GC_TYPES.includes(form)) refuseGarbageCollection();
      if (form !== FUNCTION_TYPE) input.fail('unknown kind of type');
      return { parameters: readList(input, readType), results: readList(input, readType) };
    });
  }

  #readImport(input: Reader): void {
    const [module, name] = [input.name(), input.name()];
    this.importedModules.add(module);
    this.importNames.push(`${module}.${name}`);
    const kind: Kind = input.byte();
    if (!(kind in Kind)) input.fail('unknown kind of import');
    if (kind === Kind.Memory) return this.#readMemory(input);
    if (kind === Kind.Function) {
      this.importedFunctions = this.functionImports.push(`${module}.${name}`);
      return void this.functionTypes.push(input.u32());
    }
    if (kind === Kind.Global) this.globals++;
    if (kind === Kind.Tag) input.byte();
    else skipType(input);
    if (kind === Kind.Table) skipLimits(input);
    else input.skipInteger();
  }

  #readMemory(input: Reader): void {
    const limits = new Reader(input.bytes, input.at, input.end);
    skipLimits(input);
    const flags = limits.byte();
    if (flags & HAS_PAGE_SIZE) input.skipInteger();
    if (++this.memories > 1) this.#obstacle ??= 'it has several memories';
    else if (flags & IS_64_BIT) this.#obstacle = 'it uses memory64';
    else if (flags & HAS_PAGE_SIZE) this.#obstacle = 'its memory has a custom page size';
    else this.initialBytes = limits.u32() * WASM_PAGE_SIZE;
    if (!this.#obstacle && flags & HAS_MAXIMUM) this.maximumPages = limits.u32();
  }
}
