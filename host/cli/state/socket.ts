// Where a keeper listens. Its socket lies in a new folder that only its user can enter, and its claim, which only that
// user can have written, holds the path. So neither the state file's name nor a terminal's TMPDIR matters.

import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { causeOf, CommandError } from '../output.js';

const PRIVATE_FOLDER = 0o700;
/** A socket's path has about 100 bytes. */
const LONGEST_PARENT = 70;
const LONGEST_CLAIM = 200;

/** Windows has no ids, and no socket that can be kept private in this way. */
export const CAN_SHARE = process.geteuid !== undefined;

function folderIn(parent: string): string {
  try {
    return fs.mkdtempSync(join(parent, 'sysvipc-'));
  } catch (error) {
    throw new CommandError(
      `cannot make a folder for a socket in ${parent}: ${causeOf(error)}; set TMPDIR to one that you can write to`,
    );
  }
}

/** `temporary` is absolute. */
export function createSocketPath(temporary: string): string {
  const folder = folderIn(
    Buffer.byteLength(temporary) <= LONGEST_PARENT && fs.existsSync(temporary) ? temporary : '/tmp',
  );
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
