// What a module's globals, memory and table hold when it starts, as far as a linker writes that: with plain constants,
// and segments that are active.

import { Reader, Writer } from './bytes.js';
import { skipType } from './immediates.js';
import { readList } from './lists.js';
import { indexesByName, Named } from './names.js';
import { END, I32_CONST } from './opcodes.js';
import { Kind, Outline, Section } from './outline.js';
import { readSegmentHead, Renumbering } from './renumbering.js';

/** `undefined` for any other expression. */
function constantAt(input: Reader): number | undefined {
  const value = input.byte() === I32_CONST ? input.s32() : undefined;
  return value !== undefined && input.byte() === END ? value : undefined;
}

interface OwnGlobal {
  index: number;
  mutable: boolean;
  /** If it starts as a constant `i32`. */
  value: number | undefined;
}

function ownGlobals(outline: Outline): OwnGlobal[] {
  let index = outline.globals - outline.open(Section.Global).u32();
  return readList(outline.open(Section.Global), (input) => {
    skipType(input);
    const mutable = input.byte() !== 0;
    const value = constantAt(new Reader(input.bytes, input.at));
    new Renumbering((old) => old).instructions(input, new Writer(), true);
    return { index: index++, mutable, value };
  });
}

export function exportedConstant(outline: Outline, name: string): number | undefined {
  const entry = outline.exports.get(name);
  return entry?.kind === Kind.Global
    ? ownGlobals(outline).find(({ index }) => index === entry.index)?.value
    : undefined;
}

export interface StackPointer {
  index: number;
  /** Its first value. */
  top: number;
}

const STACK_POINTER = '__stack_pointer';
const STACK_ALIGNMENT = 16;

/** The global that has the linker's name for a stack pointer, or else all that start as one could. */
export function possibleStackPointers(outline: Outline): StackPointer[] {
  // A thread sets its own.
  const least = outline.exports.has('wasi_thread_start') ? 0 : 1;
  const possible = ownGlobals(outline).flatMap(({ index, mutable, value = -1 }) =>
    mutable && value >= (index === 0 ? least : 1) && value % STACK_ALIGNMENT === 0 ? [{ index, top: value }] : [],
  );
  if (possible.length < 2) return possible;
  const named = outline.exports.get(STACK_POINTER)?.index ?? indexesByName(outline, Named.Globals).get(STACK_POINTER);
  const found = possible.find(({ index }) => index === named);
  return found ? [found] : possible;
}

/** `undefined` unless there is no doubt. */
export function stackPointerOf(outline: Outline): StackPointer | undefined {
  const possible = possibleStackPointers(outline);
  return possible.length === 1 ? possible[0] : undefined;
}

/** The active data segments, each with its address. */
export function initialData(outline: Outline): [address: number, bytes: Uint8Array][] {
  return readList(outline.open(Section.Data), (input): [number, Uint8Array][] => {
    const head = new Reader(input.bytes, input.at);
    const start = head.u32() === 0 ? constantAt(head) : undefined;
    readSegmentHead(input);
    const content = input.sized().rest();
    return start === undefined ? [] : [[start, content]];
  }).flat();
}

export function initialBytes(outline: Outline, address: number, length: number): Uint8Array {
  const bytes = new Uint8Array(length);
  for (const [start, content] of initialData(outline))
    bytes.forEach((_, i) => (bytes[i] = content[address + i - start] ?? bytes[i]));
  return bytes;
}

/** The function at a place in the table, if the first element segment has it. */
export function initialElement(outline: Outline, place: number): number | undefined {
  const input = outline.open(Section.Element);
  const start = input.u32() > 0 && input.u32() === 0 ? constantAt(input) : undefined;
  return start === undefined ? undefined : readList(input, () => input.u32())[place - start];
}
