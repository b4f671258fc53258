// The symbols of an object file, and what the linker for WebAssembly needs done to objects and archives.

import { Reader, Writer } from '../binary/bytes.js';
import { readList } from '../binary/lists.js';
import { ModuleError } from '../binary/module-error.js';
import { Outline } from '../binary/outline.js';
import { viewOf } from '../common/bytes.js';
import { bytesOfLatin1, encodeText, latin1Of } from '../common/text.js';

interface Definition {
  name: string;
  /** Where its flags lie in the file. */
  flagsAt: number;
  /** It is a variable that starts as zeros. */
  isZero: boolean;
}

// Of the section `linking`.
const [SEGMENTS, SYMBOLS] = [5, 8];
const [DATA_SYMBOL, SECTION_SYMBOL] = [1, 3];
const [WEAK, LOCAL, UNDEFINED, NAMED] = [1, 2, 0x10, 0x40];

function readDefinitions(bytes: Uint8Array): Definition[] | undefined {
  const input = new Outline(bytes).customs.find(({ name }) => name === 'linking')?.content;
  if (!input) return undefined;
  const parts = new Map<number, Reader>();
  for (input.u32(); !input.done;) parts.set(input.byte(), input.sized());
  const listIn = <T>(id: number, item: (part: Reader) => T): T[] =>
    readList(parts.get(id) ?? new Reader(Uint8Array.of(0)), item);

  const segments = listIn(SEGMENTS, (part) => [part.name(), part.u32(), part.u32()][0] as string);
  return listIn(SYMBOLS, (part) => {
    const [kind, flagsAt, flags] = [part.byte(), part.at, part.u32()];
    const isDefined = !(flags & UNDEFINED);
    if (kind !== DATA_SYMBOL) part.u32();
    const name = kind === DATA_SYMBOL || (kind !== SECTION_SYMBOL && (isDefined || flags & NAMED)) ? part.name() : '';
    const [segment = -1] = kind === DATA_SYMBOL && isDefined ? [part.u32(), part.u32(), part.u32()] : [];
    return name && isDefined && !(flags & LOCAL) ? [{ name, flagsAt, isZero: /^\.bss/.test(segments[segment]) }] : [];
  }).flat();
}

/** What it defines for other files. `undefined` unless it is an object of WebAssembly. */
function definitionsIn(bytes: Uint8Array): Definition[] | undefined {
  try {
    return readDefinitions(bytes);
  } catch (error) {
    if (error instanceof ModuleError) return undefined;
    throw error;
  }
}

/** WebAssembly has no common symbols. Weak ones are merged in the same way, except that the first gives the size. */
export function weakenZeros(object: Uint8Array): Uint8Array {
  for (const { flagsAt, isZero } of definitionsIn(object) ?? []) if (isZero) object[flagsAt] |= WEAK;
  return object;
}

const ARCHIVE = '!<arch>\n';
const MEMBER_HEAD = 60;

/** GNU ar cannot read these objects, and so writes no index, which an older linker needs. `undefined` if it needs none. */
export function withIndex(archive: Uint8Array): Uint8Array | undefined {
  const textAt = (at: number, length: number): string => latin1Of(archive.subarray(at, at + length)).trim();
  if (latin1Of(archive.subarray(0, ARCHIVE.length)) !== ARCHIVE) return undefined;
  const symbols: [name: Uint8Array, member: number][] = [];
  let start = ARCHIVE.length;
  for (let at = start, next; at + MEMBER_HEAD <= archive.length; at = next) {
    const [name, size] = [textAt(at, 16), parseInt(textAt(at + 48, 10))];
    const content = archive.subarray(at + MEMBER_HEAD, at + MEMBER_HEAD + size);
    next = at + MEMBER_HEAD + size + (size % 2);
    if (!(size >= 0) || (name === '/' && content.subarray(0, 4).some(Boolean))) return undefined;
    if (name === '/') start = next;
    const definitions = name === '/' || name === '//' ? [] : definitionsIn(content);
    if (!definitions) return undefined;
    for (const definition of definitions) symbols.push([encodeText(`${definition.name}\0`), at - start]);
  }

  const length = symbols.reduce((sum, [name]) => sum + 4 + name.length, 4);
  const size = length + (length % 2);
  const numbers = new Uint8Array(4 + 4 * symbols.length);
  const first = ARCHIVE.length + MEMBER_HEAD + size;
  [symbols.length, ...symbols.map(([, member]) => first + member)].forEach((n, i) =>
    viewOf(numbers).setUint32(4 * i, n),
  );
  const head = `${'/'.padEnd(16)}${'0'.padEnd(12)}0     0     ${'0'.padEnd(8)}${String(size).padEnd(10)}\`\n`;
  const output = new Writer().copy(bytesOfLatin1(ARCHIVE + head)).copy(numbers);
  for (const [name] of symbols) output.copy(name);
  return output
    .copy(new Uint8Array(size - length))
    .copy(archive, start)
    .result();
}
