// One command's visit, as the keeper sees it.

import type { Socket } from 'node:net';
import { encodeText, printable } from '../../common/text.js';
import type { Kernel } from '../../kernel/kernel.js';
import { LAST_SIGNAL, SIGNALS } from '../../run/signals.js';
import { launch } from '../../run/supervisor/launch.js';
import { Input, type Output, type Pull, type Streams } from '../../run/supervisor/streams.js';
import { ACTIONS, perform } from '../ipc/actions.js';
import { causeOf, CommandError } from '../output.js';
import { type Order, programsFrom } from '../run/programs.js';
import { packageVersion } from '../version.js';
import type { StoredKernel } from './stored.js';
import { fromText, messagesFrom, send, type ToCommand, type ToKeeper, toText } from './wire.js';

type RunRequest = Extract<ToKeeper, ['run', ...unknown[]]>;

/** Milliseconds that a command has for its request, so that a silent one does not hold the keeper up for ever. */
const PATIENCE = 20_000;

const malformed = (): Error => new Error('the request is malformed');
const areStrings = (list: unknown): boolean => Array.isArray(list) && list.every((item) => typeof item === 'string');
const isOrder = ({ args, env, dirs }: Order): boolean =>
  [args, Object.values(env), Object.values(dirs)].every(areStrings) && args.length > 0;

/** The command does its programs' reading and writing. Once it has gone, they are killed. */
async function runFor(
  kernel: Kernel,
  socket: Socket,
  request: RunRequest,
  messages: AsyncIterable<ToKeeper>,
): Promise<number[]> {
  const [, orders, files, terminals] = request;
  if (!Array.isArray(orders) || !orders.every(isOrder)) throw malformed();
  let gotInput: ((bytes: Uint8Array | undefined) => void) | undefined;
  const writes: ((error: string | null) => void)[] = [];
  let gone = false;
  const write = (fd: 1 | 2, bytes: Uint8Array): Promise<void> =>
    new Promise((written, failed) => {
      if (gone) return written();
      send(socket, ['write', fd, toText(bytes)]);
      writes.push((code) => (code ? failed(Object.assign(new Error(`write error: ${code}`), { code })) : written()));
    });
  const pull: Pull = () => new Promise((resolve) => ((gotInput = resolve), send(socket, ['read'])));
  const output = (fd: 1 | 2): Output => ({ write: (bytes) => write(fd, bytes), terminal: terminals[fd] === true });
  const streams: Streams = [new Input(pull, terminals[0] === true), output(1), output(2)];
  const bytes = new Map(files.map(([file, text]) => [file, fromText(text)]));
  const programs = await programsFrom(orders, bytes, streams, (line) => write(2, encodeText(`${printable(line)}\n`)));
  const { signal, ended } = launch(kernel, programs);

  async function listen(): Promise<void> {
    for await (const [kind, value] of messages) {
      if (kind === 'signal' && Number.isInteger(value) && value >= 1 && value <= LAST_SIGNAL) signal(value);
      else if (kind === 'input') gotInput?.(value === null ? undefined : fromText(value));
      else if (kind === 'written') writes.shift()?.(value);
      else return;
    }
  }
  function abandon(): void {
    gone = true;
    signal(SIGNALS.SIGKILL);
    for (const written of writes.splice(0)) written(null);
  }
  listen().then(abandon, abandon);
  return ended;
}

async function answer(stored: StoredKernel, socket: Socket): Promise<unknown> {
  const messages = messagesFrom<ToKeeper>(socket);
  send(socket, ['hello', packageVersion()]);
  socket.setTimeout(PATIENCE, () => socket.destroy());
  const { value: request } = await messages.next();
  socket.setTimeout(0);
  if (request?.[0] === 'run') return runFor(stored.kernel, socket, request, messages).finally(() => stored.save());
  if (request?.[0] !== 'act' || !Object.hasOwn(ACTIONS, request[2])) throw malformed();
  const [, who, name, input] = request;
  const result = perform(stored.kernel, who, name, input as never);
  if (name !== 'survey') await stored.save();
  return result;
}

/** Resolves to the last message, once what the command changed is on disk. */
export function visit(stored: StoredKernel, socket: Socket): Promise<ToCommand> {
  return answer(stored, socket).then(
    (result) => ['done', result],
    (error) => ['failed', causeOf(error), error instanceof CommandError ? error.status : 1],
  );
}
