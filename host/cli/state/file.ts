// Reading a state file, and replacing it so that a crash leaves the old one or the new.

import * as fs from 'node:fs';
import { basename, dirname, isAbsolute, join, sep } from 'node:path';
import type { Sink, Source } from '../../snapshot/container.js';
import { codeOf } from '../output.js';

/** Node moves less than 2 GiB in one call. */
const LARGEST_STEP = 1 << 30;

function using<T>(path: string, flags: string | number, action: (fd: number) => T): T {
  const fd = fs.openSync(path, flags);
  try {
    return action(fd);
  } finally {
    fs.closeSync(fd);
  }
}

/**
 * Follows symbolic links, even to a file that is not there yet, so that the link itself is never replaced. Only the
 * system may resolve `..`: Node's own functions drop it as text, which is wrong after a link.
 */
export function realPathOf(file: string): string {
  try {
    return fs.realpathSync.native(file);
  } catch (error) {
    if (codeOf(error) !== 'ENOENT' || /[/\\]$/.test(file)) throw error;
    const folder = fs.realpathSync.native(dirname(file));
    // Another command may have made the file meanwhile.
    if (!fs.lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink()) return join(folder, basename(file));
    const target = fs.readlinkSync(file);
    return realPathOf(isAbsolute(target) ? target : folder + sep + target);
  }
}

/** Replacing a file needs only its folder's permission, so this asks for the file's own. */
export function requireWritable(file: string): void {
  if (fs.statSync(file, { throwIfNoEntry: false })?.isFile()) using(file, 'r+', () => undefined);
}

/** Lends the file's bytes, a chunk at a time; `undefined` if there is no such file. */
export async function reading<T>(file: string, use: (source: Source | undefined) => Promise<T>): Promise<T> {
  const found = fs.statSync(file, { throwIfNoEntry: false });
  if (!found) return use(undefined);
  if (!found.isFile()) throw new Error('not a regular file');
  const fd = fs.openSync(file, 'r');
  let buffer = new Uint8Array(0);
  function read(position: number, length: number): Uint8Array {
    if (length > buffer.length) buffer = new Uint8Array(length);
    for (let done = 0, step; done < length; done += step) {
      step = fs.readSync(fd, buffer, done, Math.min(length - done, LARGEST_STEP), position + done);
      if (step === 0) throw new Error('it became shorter while it was read');
    }
    return buffer.subarray(0, length);
  }
  try {
    return await use({ size: fs.fstatSync(fd).size, read });
  } finally {
    fs.closeSync(fd);
  }
}

/** The version of a file that is not there. */
export const ABSENT = '';

/** Differs once the file has been replaced or written to. */
export function versionOf(file: string): string {
  const found = fs.statSync(file, { throwIfNoEntry: false, bigint: true });
  return found ? `${found.ino} ${found.size} ${found.mtimeNs}` : ABSENT;
}

/** Only root can give a file away. Anyone else who may write another's file takes it over. */
function keepOwner(file: string, draft: number): void {
  const old = fs.statSync(file, { throwIfNoEntry: false });
  try {
    if (old) fs.fchownSync(draft, old.uid, old.gid);
  } catch (error) {
    if (codeOf(error) !== 'EPERM' && codeOf(error) !== 'EINVAL') throw error;
  }
}

/** Precondition: `draft` exists, is empty, and lies beside `file`. `mayCommit` throws to call it off. */
export function replaceWith(file: string, draft: string, save: (sink: Sink) => void, mayCommit: () => void): void {
  using(draft, 'r+', (fd) => {
    save(() => (bytes) => {
      for (let done = 0; done < bytes.length;)
        done += fs.writeSync(fd, bytes, done, Math.min(bytes.length - done, LARGEST_STEP));
    });
    keepOwner(file, fd);
    fs.fsyncSync(fd);
  });
  mayCommit();
  fs.renameSync(draft, file);
  // Windows cannot flush a folder.
  if (process.platform !== 'win32') using(dirname(file), 'r', fs.fsyncSync);
}
