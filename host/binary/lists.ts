// Reading, copying and extending the lists that sections consist of.

import { Reader, Writer } from './bytes.js';

/** Copies what `read` passes over. */
export function keep<T>(input: Reader, output: Writer, read: (input: Reader) => T): T {
  const start = input.at;
  const value = read(input);
  output.copy(input.bytes, start, input.at);
  return value;
}

/** Copies a list's count, plus the `added` items that the caller will write, and calls `item` for each old one. */
export function mapList(input: Reader, output: Writer, item: (index: number) => void, added = 0): Writer {
  output.u32(new Reader(input.bytes, input.at, input.end).u32() + added);
  input.each(item);
  return output;
}

/** A list with more items at its end. */
export function extended(list: Reader | Writer, items: Uint8Array[]): Writer {
  const input = list instanceof Writer ? new Reader(list.result()) : list;
  const output = new Writer().u32(input.u32() + items.length).copy(input.rest());
  for (const item of items) output.copy(item);
  return output;
}

export function readList<T>(input: Reader, item: (input: Reader) => T): T[] {
  const items: T[] = [];
  input.each(() => items.push(item(input)));
  return items;
}
