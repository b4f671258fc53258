// One command's visit, as the keeper sees it.

import { wasi } from '@bjorn3/browser_wasi_shim';
import type { Socket } from 'node:net';
import type { Kernel } from '../../kernel/kernel.js';
import { LAST_SIGNAL, SIGNALS } from '../../run/signals.js';
import { launch } from '../../run/supervisor/launch.js';
import { ACTIONS, isReading, perform, undoOf } from '../ipc/actions.js';
import { causeOf, CommandError } from '../output.js';
import type { Order } from '../run/orders.js';
import { programsFrom } from '../run/programs.js';
import { packageVersion } from '../version.js';
import { RemoteFile } from './remote-file.js';
import type { StoredKernel } from './stored.js';
import { fromText, messagesFrom, type Outcome, send, type ToCommand, type ToKeeper, type Use } from './wire.js';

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
  const [, orders, files, natures] = request;
  if (!Array.isArray(orders) || !orders.every(isOrder) || natures?.length !== 3) throw malformed();
  const waiting = new Map<number, (outcome: Outcome) => void>();
  let [tickets, isGone] = [0, false];
  const ask = (use: Use): Promise<Outcome> =>
    new Promise((answered) => {
      if (isGone) return answered([wasi.ERRNO_IO]);
      waiting.set(++tickets, answered);
      send(socket, ['use', tickets, use]);
    });
  const streams = natures.map((nature, fd) => new RemoteFile(nature, fd, ask));
  const bytes = new Map(files.map(([file, text]) => [file, fromText(text)]));
  // A call that changes nothing comes back only once the command has written the line.
  const say = (line: string): unknown => (send(socket, ['say', line]), ask([2, 'flags', []]));
  const { signal, ended } = launch(kernel, await programsFrom(orders, bytes, () => streams, say));

  async function listen(): Promise<void> {
    for await (const [kind, value, outcome] of messages) {
      if (kind === 'used') {
        waiting.get(value)?.(outcome);
        waiting.delete(value);
      } else if (kind === 'signal' && Number.isInteger(value) && value >= 1 && value <= LAST_SIGNAL) signal(value);
      else return;
    }
  }
  function abandon(): void {
    isGone = true;
    signal(SIGNALS.SIGKILL);
    for (const answered of waiting.values()) answered([wasi.ERRNO_IO]);
  }
  listen().then(abandon, abandon);
  return ended;
}

/** The kernel lives on after a failed save. So the change is taken back, or else the command says what became of it. */
async function saveOrUndo(stored: StoredKernel, undo?: () => void): Promise<void> {
  try {
    await stored.save();
  } catch (error) {
    undo?.();
    const left =
      '; what this command changed holds for the commands that still run, and is lost unless one of them can save it';
    throw new CommandError(causeOf(error) + (undo ? '; nothing was changed' : left));
  }
}

async function answer(stored: StoredKernel, socket: Socket): Promise<unknown> {
  const messages = messagesFrom<ToKeeper>(socket);
  send(socket, ['hello', packageVersion()]);
  socket.setTimeout(PATIENCE, () => socket.destroy());
  const { value: request } = await messages.next();
  socket.setTimeout(0);
  if (request?.[0] === 'run') return runFor(stored.kernel, socket, request, messages).finally(() => saveOrUndo(stored));
  if (request?.[0] !== 'act' || !Object.hasOwn(ACTIONS, request[2])) throw malformed();
  const [, who, name, input] = request;
  const result = perform(stored.kernel, who, name, input as never);
  if (!isReading(name)) await saveOrUndo(stored, undoOf(stored.kernel, who, name, input as never, result as never));
  return result;
}

/** Resolves to the last message, once what the command changed is on disk. */
export function visit(stored: StoredKernel, socket: Socket): Promise<ToCommand> {
  return answer(stored, socket).then(
    (result) => ['done', result],
    (error) => ['failed', causeOf(error), error instanceof CommandError ? error.status : 1],
  );
}
