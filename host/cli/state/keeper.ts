// The process that holds a state file's kernel while any `run` uses it, and runs the programs of all of them. No command
// can do that itself, since each may end first. Its arguments are the file's real path, its name for messages, and the
// pid of the command that holds the lock and hands it over. It prints one line: empty, or why it could not start.

import { once } from 'node:events';
import { chmodSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { setFlagsFromString } from 'node:v8';
import { causeOf } from '../output.js';
import { engineFlags } from '../run/engine.js';
import { claimLock } from './lock.js';
import { createSocketPath, removeSocket } from './socket.js';
import { StoredKernel } from './stored.js';
import { visit } from './visit.js';
import { send } from './wire.js';

const [path, name, starter] = process.argv.slice(2);
const chores: (() => void)[] = [];
/** The commands that are here. The starter counts until it closes this process's standard input. */
let visitors = 1;

function withdraw(): void {
  for (const chore of chores.splice(0)) {
    try {
      chore();
    } catch {
      // Someone has removed it already.
    }
  }
}

/** Unlike exiting, this does not wait for a worker that is blocked in a system call. */
function die(): void {
  withdraw();
  process.kill(process.pid, 'SIGKILL');
}

async function keep(): Promise<void> {
  const claim = (await claimLock(path, async () => undefined, Number(starter))) as string;
  chores.push(() => rmSync(claim));
  const stored = await StoredKernel.load(path, name, 'run');
  const server = createServer(async (socket) => {
    socket.on('error', () => undefined);
    visitors++;
    const last = await visit(stored, socket);
    const isLast = --visitors === 0;
    // Before the answer, so that nothing is left once the last command has returned.
    if (isLast) withdraw();
    if (!socket.destroyed) send(socket, last);
    if (isLast && socket.destroyed) die();
    else if (isLast) socket.write('', die);
    else socket.end(() => socket.destroy());
  });
  const address = createSocketPath();
  chores.unshift(
    () => server.close(),
    () => removeSocket(address),
  );
  await once(server.listen(address), 'listening');
  chmodSync(address, 0o600);
  writeFileSync(claim, address);
}

for (const flag of engineFlags()) setFlagsFromString(flag);
process.title = 'sysvipc keeper';
process.on('exit', withdraw).on('SIGTERM', die).on('SIGINT', die);
process.stdin.on('end', () => --visitors === 0 && die()).resume();
await keep().then(
  () => writeSync(1, '\n'),
  (error) => {
    withdraw();
    writeSync(1, `${JSON.stringify(causeOf(error))}\n`);
    die();
  },
);
