// The one encoder and decoder for guests' structs, which structs.ts describes.

/** A field: where it is in the reply area, where in the guest's struct, its bytes there, and a ceiling if it has one. */
export type Field = readonly [reply: number, guest: number, bytes: 2 | 4 | 8, most?: number];

export interface Layout {
  readonly size: number;
  /** Absent when the struct is laid out as the reply area is. */
  readonly fields?: readonly Field[];
}

/** Fills `words` with the struct, padding zeroed. */
export function encode({ size, fields }: Layout, reply: Int32Array, words: Int32Array): void {
  if (!fields) {
    for (let i = 0; i < size >> 2; i++) words[i] = reply[i];
    return;
  }
  for (let i = 0; i < size >> 2; i++) words[i] = 0;
  for (let i = 0; i < fields.length; i++) {
    const field = fields[i];
    const from = field[0] >> 2;
    const to = field[1] >> 2;
    const most = field[3];
    const low = most !== undefined && (reply[from + 1] !== 0 || reply[from] >>> 0 > most) ? most : reply[from];
    words[to] |= field[2] === 2 ? (low & 0xffff) << ((field[1] & 2) * 8) : low;
    if (field[2] === 8) words[to + 1] = reply[from + 1];
  }
}

/** The field of a guest's struct that has offset `replyOffset` in the reply area. Of two, the first that is not 0. */
export function decodeField({ fields }: Layout, words: Int32Array, replyOffset: number): number {
  if (!fields) return words[replyOffset >> 2];
  let value = 0;
  for (let i = 0; i < fields.length && value === 0; i++) {
    const field = fields[i];
    if (field[0] !== replyOffset) continue;
    const word = words[field[1] >> 2];
    value = field[2] === 2 ? (word >>> ((field[1] & 2) * 8)) & 0xffff : word;
  }
  return value;
}
