// The process that holds a state file's kernel while any `run` uses it, and runs the programs of all of them. No command
// can do that itself, since each may end first. Its arguments are the file's real path, its name for messages, and the
// pid of the command that holds the lock and hands it over. It prints why it could not start, or that it has.

import { once } from 'node:events';
import { chmodSync, rmSync, writeFileSync, writeSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { resolve } from 'node:path';
import { startThreadAhead } from '../../run/supervisor/threads.js';
import { causeOf } from '../output.js';
import { setEngineFlags } from '../run/engine.js';
import { claimLock } from './lock.js';
import { createSocketPath, removeSocket } from './socket.js';
import { StoredKernel } from './stored.js';
import { visit } from './visit.js';
import { send, VERDICT } from './wire.js';

const [path, name, starter] = process.argv.slice(2);
const folder = resolve(tmpdir());
const chores: (() => void)[] = [];
/** The commands that are here. The starter counts until it closes this process's standard input. */
let visitors = 1;

const say = (complaint: string): unknown => writeSync(1, `\n${VERDICT}${JSON.stringify(complaint)}\n`);

function withdraw(): void {
  for (const chore of chores.splice(0)) {
    try {
      chore();
    } catch {
      // Someone has removed it already.
    }
  }
}

/** Unlike exiting, this does not wait for the workers. */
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
  // Such as having no descriptor left for one more command, which then fails alone.
  server.on('error', () => undefined);
  const address = createSocketPath(folder);
  chores.unshift(
    () => server.close(),
    () => removeSocket(address),
  );
  await once(server.listen(address), 'listening');
  chmodSync(address, 0o600);
  writeFileSync(claim, address);
}

setEngineFlags();
// Each command's programs have its own mask. This process should keep no folder in use.
process.umask(0);
process.chdir('/');
startThreadAhead();
process.title = 'sysvipc keeper';
process.on('exit', withdraw).on('SIGTERM', die).on('SIGINT', die);
process.stdin.on('end', () => --visitors === 0 && die()).resume();
await keep().then(
  () => say(''),
  (error) => {
    withdraw();
    say(causeOf(error));
    die();
  },
);
