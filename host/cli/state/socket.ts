// Where a keeper listens. Its socket lies in a new folder that only its user can enter, and its claim, which only that
// user can have written, holds the path. So neither the state file's name nor a terminal's TMPDIR matters.

import * as fs from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';

const PRIVATE_FOLDER = 0o700;
/** A socket's path has about 100 bytes. */
const LONGEST_PARENT = 70;
const LONGEST_CLAIM = 200;

/** Windows has no ids, and no socket that can be kept private in this way. */
export const CAN_SHARE = process.geteuid !== undefined;

export function createSocketPath(): string {
  const usable = Buffer.byteLength(resolve(tmpdir())) <= LONGEST_PARENT && fs.existsSync(tmpdir());
  const folder = fs.mkdtempSync(join(usable ? resolve(tmpdir()) : '/tmp', 'sysvipc-'));
  fs.chmodSync(folder, PRIVATE_FOLDER);
  return join(folder, 'socket');
}

export function removeSocket(path: string): void {
  fs.rmSync(path, { force: true });
  fs.rmdirSync(dirname(path));
}

/** The socket that a claim names, if both are this user's alone. */
export function socketIn(claim: string): string | undefined {
  const isPrivate = ({ uid, mode }: fs.Stats): boolean => uid === process.geteuid?.() && (mode & 0o077) === 0;
  let fd: number | undefined;
  try {
    fd = fs.openSync(claim, fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW | fs.constants.O_NONBLOCK);
    const stats = fs.fstatSync(fd);
    if (!stats.isFile() || !isPrivate(stats) || stats.size > LONGEST_CLAIM) return undefined;
    const path = /^\/.*sysvipc-\w{6}\/socket$/s.exec(fs.readFileSync(fd, 'utf8'))?.[0];
    const folder = path && fs.lstatSync(dirname(path));
    return folder && folder.isDirectory() && isPrivate(folder) ? path : undefined;
  } catch {
    return undefined;
  } finally {
    if (fd !== undefined) fs.closeSync(fd);
  }
}
