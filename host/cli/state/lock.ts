// One writer at a time for a state file, with no lock left behind by a command that was killed.
//
// A contender creates a claim, `FILE.lock.PID.TOKEN`, and then lists the folder. If it sees no other live claim it
// has the lock, since any later contender will see this one. Otherwise it withdraws and tries again. Names are never
// used twice, so anyone may delete a dead claim. The holder writes the new state into its claim and renames it over
// the file, which commits and unlocks in one step.

import { randomBytes, randomInt } from 'node:crypto';
import { closeSync, fchmodSync, openSync, readdirSync, readFileSync, rmSync, unlinkSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, report } from '../output.js';

const PRIVATE = 0o600;
const QUIET_MILLISECONDS = 1000;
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
    unlinkSync(claim);
  } catch {
    return;
  }
}

/** The pid behind another live claim, if there is one. Deletes the dead ones. */
function rivalOf(file: string, own: string): number | undefined {
  const prefix = `${basename(file)}.lock.`;
  let rival: number | undefined;
  for (const name of readdirSync(dirname(file))) {
    const claim = name.startsWith(prefix) && /^([1-9]\d*)\.(\d*)-[0-9a-f]{16}$/.exec(name.slice(prefix.length));
    if (!claim || name === basename(own)) continue;
    if (isAlive(Number(claim[1]), claim[2])) rival = Number(claim[1]);
    else discard(join(dirname(file), name));
  }
  return rival;
}

/** Waits for the lock. Resolves to the claim's path: rename or delete that to let go. */
export async function claimLock(file: string): Promise<string> {
  let quietUntil = performance.now() + QUIET_MILLISECONDS;
  for (;;) {
    const claim = `${file}.lock.${process.pid}.${birthOf(process.pid) ?? ''}-${randomBytes(8).toString('hex')}`;
    const fd = openSync(claim, 'wx', PRIVATE);
    // Whatever the umask took away.
    fchmodSync(fd, PRIVATE);
    closeSync(fd);
    let rival: number | undefined = process.pid;
    try {
      rival = rivalOf(file, claim);
    } finally {
      if (rival !== undefined) rmSync(claim, { force: true });
    }
    if (rival === undefined) return claim;
    if (performance.now() > quietUntil) {
      report(`sysvipc: waiting for process ${rival}, which is using ${file}`);
      quietUntil = Infinity;
    }
    await sleep(1 + randomInt(LONGEST_PAUSE_MILLISECONDS));
  }
}
