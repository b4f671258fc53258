// One writer at a time for a state file, with no lock left behind by a command that was killed.
//
// A contender creates a claim, `FILE.lock.PID.TOKEN`, and then lists the folder. If it sees no other live claim it
// has the lock, since any later contender will see this one. Otherwise it withdraws and tries again. Names are never
// used twice, so anyone may delete a dead claim. The holder writes each new state into a further claim and renames
// that over the file, so a draft that a kill leaves behind is cleared away in the same manner.

import { createHash, randomBytes, randomInt } from 'node:crypto';
import { closeSync, fchmodSync, lstatSync, openSync, readdirSync, readFileSync, rmSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, report } from '../output.js';
import { removeSocket, socketIn } from './socket.js';

const PRIVATE = 0o600;
/** In bytes. A name has 255, and a claim's ending takes up to 43. */
const LONGEST_STEM = 212;
/** Before a command says that it waits. The user's own commands hold the lock only to load or save, so that gets longer. */
const QUIET_MILLISECONDS = { own: 10_000, foreign: 1000 };
const LONGEST_PAUSE_MILLISECONDS = 40;
// Columns of /proc/PID/stat, counted from the one after the name.
const STATE_COLUMN = 0;
const START_TIME_COLUMN = 19;

/** What tells a process from an earlier one with its pid: on Linux its start time, elsewhere nothing. */
function birthOf(pid: number): string | undefined {
  try {
    const columns = readFileSync(`/proc/${pid}/stat`, 'utf8')
      .replace(/^.*\) /s, '')
      .split(' ');
    return columns[STATE_COLUMN] === 'Z' ? 'dead' : columns[START_TIME_COLUMN];
  } catch {
    return undefined;
  }
}

function isAlive(pid: number, birth: string): boolean {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return false;
  }
  return (birthOf(pid) ?? birth) === birth;
}

/** A dead claim that cannot be deleted, such as another user's in a sticky folder, does no harm. */
function discard(claim: string): void {
  try {
    const socket = socketIn(claim);
    if (socket) removeSocket(socket);
    unlinkSync(claim);
  } catch {
    return;
  }
}

/** A name that leaves no room for a claim's ending is replaced by its hash. */
function prefixFor(file: string): string {
  const name = basename(file);
  return `${Buffer.byteLength(name) > LONGEST_STEM ? createHash('sha256').update(name).digest('hex') : name}.lock.`;
}

export interface Claim {
  path: string;
  pid: number;
}

/** With `tidy`, deletes the dead ones. */
export function liveClaims(file: string, tidy: boolean): Claim[] {
  const prefix = prefixFor(file);
  return readdirSync(dirname(file)).flatMap((name) => {
    const claim = name.startsWith(prefix) && /^([1-9]\d*)\.(\d*)-[0-9a-f]{16}$/.exec(name.slice(prefix.length));
    const path = join(dirname(file), name);
    if (claim && isAlive(Number(claim[1]), claim[2])) return [{ path, pid: Number(claim[1]) }];
    if (claim && tidy) discard(path);
    return [];
  });
}

export function createClaim(file: string): string {
  const name = `${prefixFor(file)}${process.pid}.${birthOf(process.pid) ?? ''}-${randomBytes(8).toString('hex')}`;
  const fd = openSync(join(dirname(file), name), 'wx', PRIVATE);
  // Whatever the umask took away.
  fchmodSync(fd, PRIVATE);
  closeSync(fd);
  return join(dirname(file), name);
}

/** The path of the claim that is now the lock, or a rival. The claims of `predecessor` do not count. */
function tryLock(file: string, predecessor: number | undefined): string | Claim {
  const rival = (): Claim | undefined =>
    liveClaims(file, true).find(({ pid }) => pid !== process.pid && pid !== predecessor);
  let found = rival();
  if (found !== undefined) return found;
  const claim = createClaim(file);
  let won = false;
  try {
    found = rival();
    won = found === undefined;
    return found ?? claim;
  } finally {
    if (!won) rmSync(claim, { force: true });
  }
}

/** Waits for the lock, and resolves to the claim's path: delete that to let go. Or to the first thing that `instead` finds. */
export async function claimLock<T extends object>(
  file: string,
  instead: () => Promise<T | undefined>,
  predecessor?: number,
): Promise<string | T> {
  for (let since = performance.now(); ; await sleep(1 + randomInt(LONGEST_PAUSE_MILLISECONDS))) {
    const other = await instead();
    if (other) return other;
    const outcome = tryLock(file, predecessor);
    if (typeof outcome === 'string') return outcome;
    const owner = lstatSync(outcome.path, { throwIfNoEntry: false })?.uid;
    const isOwn = owner === undefined || owner === process.geteuid?.();
    if (performance.now() - since < QUIET_MILLISECONDS[isOwn ? 'own' : 'foreign']) continue;
    report(`sysvipc: waiting for process ${outcome.pid}, which is using ${file}`);
    since = Infinity;
  }
}
