// What a module's globals, memory and table hold when it starts, as far as a linker writes that: with plain constants,
// and segments that are active.

import { Reader, Writer } from './bytes.js';
import { skipType } from './immediates.js';
import { readList } from './lists.js';
import { END, I32_CONST } from './opcodes.js';
import { Kind, Outline, Section } from './outline.js';
import { readSegmentHead, Renumbering } from './renumbering.js';

/** `undefined` for any other expression. */
function constantAt(input: Reader): number | undefined {
  const value = input.byte() === I32_CONST ? input.s32() : undefined;
  return value !== undefined && input.byte() === END ? value : undefined;
}

export function exportedConstant(outline: Outline, name: string): number | undefined {
  const [entry, input] = [outline.exports.get(name), outline.open(Section.Global)];
  const imported = outline.globals - input.u32();
  if (entry?.kind !== Kind.Global || entry.index < imported) return undefined;
  for (let index = imported; ; index++) {
    skipType(input);
    input.byte();
    if (index === entry.index) return constantAt(input);
    new Renumbering((old) => old).instructions(input, new Writer(), true);
  }
}

export function initialBytes(outline: Outline, address: number, length: number): Uint8Array {
  const [input, bytes] = [outline.open(Section.Data), new Uint8Array(length)];
  input.each(() => {
    const head = new Reader(input.bytes, input.at);
    const start = head.u32() === 0 ? constantAt(head) : undefined;
    readSegmentHead(input);
    const content = input.sized().rest();
    if (start !== undefined) bytes.forEach((_, i) => (bytes[i] = content[address + i - start] ?? bytes[i]));
  });
  return bytes;
}

/** The function at a place in the table, if the first element segment has it. */
export function initialElement(outline: Outline, place: number): number | undefined {
  const input = outline.open(Section.Element);
  const start = input.u32() > 0 && input.u32() === 0 ? constantAt(input) : undefined;
  return start === undefined ? undefined : readList(input, () => input.u32())[place - start];
}
