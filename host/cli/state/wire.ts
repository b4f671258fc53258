// What a command and a keeper say to each other: JSON arrays, each after its length in four bytes.

import type { Socket } from 'node:net';
import type { Nature } from '../../files/open-file.js';
import type { Credentials } from '../../kernel/credentials.js';
import type { ActionName } from '../ipc/actions.js';
import { CommandError } from '../output.js';
import type { Order } from '../run/orders.js';

/** Of a standard stream. */
export type Method =
  'flags' | 'setFlags' | 'readiness' | 'read' | 'write' | 'seek' | 'setSize' | 'setTimes' | 'sync' | 'stat';

/** A call, and its result or errno, with their values as JSON can hold them. */
export type Use = [fd: number, method: Method, args: unknown];
export type Outcome = [errno: number, result?: unknown];

/** Bytes travel as base64. */
export type ToKeeper =
  | ['act', who: Credentials, name: ActionName, input: unknown]
  | ['run', orders: Order[], programs: [file: string, bytes: string][], streams: Nature[]]
  | ['signal', signal: number]
  | ['used', ticket: number, outcome: Outcome];

/** The first, and the framing, must stay as they are in every version. */
export type ToCommand =
  | ['hello', version: string]
  | ['use', ticket: number, use: Use]
  | ['say', line: string]
  | ['done', answer: unknown]
  | ['failed', message: string, status: number];

/** Starts the line that a new keeper prints. */
export const VERDICT = 'sysvipc keeper: ';

const LARGEST_MESSAGE = 1 << 27;
const HEAD = 4;

export const toText = (bytes: Uint8Array): string => Buffer.from(bytes).toString('base64');
export const fromText = (text: string): Uint8Array => Buffer.from(text, 'base64');

export function send(socket: Socket, message: ToKeeper | ToCommand): void {
  const frame = Buffer.from(' '.repeat(HEAD) + JSON.stringify(message));
  if (frame.length > LARGEST_MESSAGE)
    throw new CommandError('with a state file, the programs of a run may have 96 MB in all');
  frame.writeUInt32LE(frame.length - HEAD);
  socket.write(frame);
}

/** The times in a survey. */
function revive(key: string, value: unknown): unknown {
  return /^[a-z]+At$/.test(key) && typeof value === 'string' && /^[\d+-]+T[\d:.]+Z$/.test(value)
    ? new Date(value)
    : value;
}

/** Ends when the connection does, and throws at a message that is too large or is no JSON array. */
export async function* messagesFrom<T extends ToKeeper | ToCommand>(socket: Socket): AsyncGenerator<T, void> {
  let chunks: Buffer[] = [];
  let [held, needed] = [0, HEAD];
  const data = socket.iterator({ destroyOnReturn: false });
  for (let next; !(next = await data.next().catch(() => ({ done: true, value: undefined }))).done;) {
    chunks.push(next.value);
    for (held += next.value.length; held >= needed;) {
      const bytes = chunks.length > 1 ? Buffer.concat(chunks) : chunks[0];
      needed = HEAD + bytes.readUInt32LE();
      if (needed > LARGEST_MESSAGE) throw new Error('a message is too large');
      chunks = [held < needed ? bytes : bytes.subarray(needed)];
      if (held < needed) break;
      const text = bytes.toString('utf8', HEAD, needed);
      [held, needed] = [held - needed, HEAD];
      const message: unknown = JSON.parse(text, text.startsWith('["done"') ? revive : undefined);
      if (!Array.isArray(message)) throw new Error('a message is malformed');
      yield message as T;
    }
  }
}
