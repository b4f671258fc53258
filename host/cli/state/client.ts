// A command's end of its line to a keeper.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { CommandError } from '../output.js';
import { packageVersion } from '../version.js';
import { liveClaims } from './lock.js';
import { socketIn } from './socket.js';
import { messagesFrom, send, type ToCommand, type ToKeeper, VERDICT } from './wire.js';

export class Line {
  constructor(
    private readonly socket: Socket,
    private readonly messages: AsyncGenerator<ToCommand, void>,
    private readonly name: string,
  ) {}

  send(message: ToKeeper): void {
    send(this.socket, message);
  }

  /** Resolves to the keeper's answer. `serve` gets what it asks for meanwhile. */
  async request(message: ToKeeper, serve?: (message: ToCommand) => void): Promise<unknown> {
    let last: ToCommand | undefined;
    try {
      this.send(message);
      // The keeper hangs up, or ends if this was its last command.
      for await (const next of this.messages) {
        if (next[0] === 'done' || next[0] === 'failed') last = next;
        else serve?.(next);
      }
    } finally {
      this.socket.destroy();
    }
    if (last?.[0] === 'done') return last[1];
    if (last?.[0] === 'failed') throw new CommandError(last[1], last[2]);
    throw new CommandError(
      `the process that held the kernel of ${this.name} has died; the file holds the last saved state`,
    );
  }
}

/** `undefined` if this user has no keeper for the file, or it is just leaving. */
export async function findKeeper(path: string, name: string): Promise<Line | undefined> {
  for (const claim of liveClaims(path, false)) {
    const address = socketIn(claim.path);
    if (!address) continue;
    const socket = connect(address).on('error', () => undefined);
    const messages = messagesFrom<ToCommand>(socket);
    const { value: hello } = await messages.next();
    if (hello?.[1] === packageVersion()) return new Line(socket, messages, name);
    socket.destroy();
    if (!hello) continue;
    throw new CommandError(
      `${name} is in use by version ${hello[1]} of sysvipc-wasm, and this is version ${packageVersion()}; ` +
        'use that version, or wait until its commands have ended',
    );
  }
  return undefined;
}

/** Why a keeper could not start, or nothing. What NODE_OPTIONS loads may print lines of its own. */
async function verdictOf(output: Readable): Promise<string> {
  for await (const line of createInterface(output))
    if (line.startsWith(VERDICT)) return JSON.parse(line.slice(VERDICT.length));
  return '';
}

/** Precondition: this process holds the lock. Afterwards the keeper does too. */
export async function startKeeper(path: string, name: string): Promise<Line> {
  const script = fileURLToPath(new URL('keeper.js', import.meta.url));
  // In a session of its own, so that no terminal's signals reach it.
  const keeper = spawn(process.execPath, [script, path, name, String(process.pid)], {
    detached: true,
  });
  const heard = text(keeper.stderr).catch(() => '');
  try {
    await once(keeper, 'spawn');
    const complaint = await verdictOf(keeper.stdout);
    if (complaint) throw new CommandError(complaint);
    const line = await findKeeper(path, name);
    if (line) return line;
    keeper.stdin.destroy();
    const cause = /^\w*Error\b.*|^\S*node: .*/m.exec(await heard)?.[0];
    throw new CommandError(
      `the process that was to hold the kernel of ${name} has died${cause ? ` (${cause})` : ''}; the file is unchanged`,
    );
  } finally {
    keeper.stdin.destroy();
    keeper.stdout.destroy();
    keeper.stderr.destroy();
    keeper.unref();
  }
}
