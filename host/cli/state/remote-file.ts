// A command's standard stream, as a program in a keeper has it. Each call goes to the very object that the command would
// give its programs if it ran them itself, so they cannot tell the difference.

import { errnoOf, failWith } from '../../files/errno.js';
import { type Nature, OpenFile, type Stat, type Times } from '../../files/open-file.js';
import { fromText, type Method, type Outcome, toText, type Use } from './wire.js';

function mapValues(value: unknown, map: (item: unknown) => unknown): unknown {
  if (Array.isArray(value)) return value.map(map);
  if (typeof value !== 'object' || value === null) return value;
  return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, map(item)]));
}

/** No call has a string of its own. */
function packed(value: unknown): unknown {
  if (value instanceof Uint8Array) return `b${toText(value)}`;
  return typeof value === 'bigint' ? `n${value}` : mapValues(value, packed);
}

function unpacked(value: unknown): unknown {
  if (typeof value !== 'string') return mapValues(value, unpacked);
  return value[0] === 'b' ? fromText(value.slice(1)) : BigInt(value.slice(1));
}

/** The command's end. */
export async function performOn(files: OpenFile[], [fd, method, args]: Use): Promise<Outcome> {
  try {
    return [0, packed(await Reflect.apply(files[fd][method], files[fd], unpacked(args) as unknown[]))];
  } catch (error) {
    return [errnoOf(error)];
  }
}

export class RemoteFile extends OpenFile {
  constructor(
    nature: Nature,
    private readonly fd: number,
    private readonly ask: (use: Use) => Promise<Outcome>,
  ) {
    super(nature);
  }

  async #use<T>(method: Method, ...args: unknown[]): Promise<T> {
    const [errno, result] = await this.ask([this.fd, method, packed(args)]);
    return errno ? failWith(errno) : (unpacked(result) as T);
  }

  override flags = (): Promise<number> => this.#use('flags');
  override setFlags = (flags: number): Promise<void> => this.#use('setFlags', flags);
  override readiness = (writing: boolean): Promise<number> => this.#use('readiness', writing);
  override read = (length: number, position: number | null): Promise<Uint8Array> => this.#use('read', length, position);
  override write = (bytes: Uint8Array, position: number | null): Promise<number> => this.#use('write', bytes, position);
  override seek = (by: bigint, whence: number): Promise<bigint> => this.#use('seek', by, whence);
  override setSize = (size: number): Promise<void> => this.#use('setSize', size);
  override setTimes = (times: Times): Promise<void> => this.#use('setTimes', times);
  override sync = (): Promise<void> => this.#use('sync');
  override stat = (): Promise<Stat> => this.#use('stat');
}
