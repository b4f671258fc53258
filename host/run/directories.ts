// The descriptors that a program starts with, and the advice that the user gets about paths outside its directories.

import type { BigIntStats } from 'node:fs';
import { bytesOfLatin1, decodeText, encodeText, latin1Of } from '../common/text.js';
import { descriptorFor, Descriptors } from '../files/descriptors.js';
import { OpenDirectory } from '../files/folder.js';
import { HostDirectory } from '../files/host/directory.js';
import type { HostSystem } from '../files/host/system.js';
import { MemoryTree } from '../files/memory/tree.js';
import { Nowhere } from '../files/nowhere.js';
import { OpenFile } from '../files/open-file.js';
import type { Prepared } from './prepare.js';

export interface Directories {
  /** The host's directories, as real paths, by the names that the program sees. */
  dirs: Record<string, string>;
  /** Needed for those. */
  system?: HostSystem;
  umask?: number;
  memory?: MemoryTree;
  /** What the user has to add for the program to have a directory. */
  advice(path: string): string;
}

const bytesOf = (text: string): string => latin1Of(encodeText(text));

/** For one program. */
const MOST_HINTS = 3;

/** On the host these describe its own processes and IPC objects, which a program would take for ours. */
const OF_THE_HOST = /^\/(proc|sys|dev\/(shm|mqueue|fd|std(in|out|err)))(\/|$)/;

/** The C library takes each of these names for the root and for the current directory alike. */
const coversAll = (name: string): boolean => name.split('/').every((part) => part === '' || part === '.');

/**
 * The C library does not pass on whether a path was absolute. One whose first name is in the host's root probably was.
 * `say` gets each hint once.
 */
function advise(directory: OpenDirectory, { system, advice }: Directories, say: (line: string) => unknown): void {
  const said = new Set<string>();
  directory.onMissing = (first, path) => {
    const [top, shown] = [first, path].map((bytes) => decodeText(bytesOfLatin1(bytes)));
    const isRooted = !top.startsWith('.') && system?.fs.existsSync(`/${top}`);
    const isGiven = !(directory instanceof Nowhere);
    if ((isGiven && !isRooted) || said.has(top) || said.size >= MOST_HINTS) return;
    said.add(top);
    const meant = isRooted ? `/${shown}` : shown;
    if (OF_THE_HOST.test(meant))
      return void say(`there is no ${meant}; the host's would describe the host, and not this kernel or program`);
    const cause = isGiven ? `if it meant ${meant}, that` : meant;
    say(`${cause} is in no directory that the program was given; add ${advice(isRooted ? `/${top}` : '.')}`);
  };
}

/** For ftok: the status of what a program means by a path, in one of its directories or else anywhere on the host. */
export function statAnywhere({ dirs, system }: Directories, cwd: string, path: string): BigIntStats {
  const namesIn = (text: string): string[] => text.split('/').filter((name) => name !== '' && name !== '.');
  const [names, isAbsolute] = [namesIn(path), path.startsWith('/')];
  let [found, covered] = [isAbsolute || path === '' ? path : `${bytesOf(cwd)}/${path}`, -1];
  for (const [name, real] of Object.entries(dirs)) {
    const start = namesIn(bytesOf(name));
    const covers = path !== '' && name.startsWith('/') === isAbsolute && start.every((part, i) => names[i] === part);
    if (!covers || start.length < covered) continue;
    [found, covered] = [[bytesOf(real), ...names.slice(start.length)].join('/'), start.length];
  }
  return (system as HostSystem).fs.statSync(Buffer.from(found, 'latin1'), { bigint: true });
}

export function openDescriptors(
  streams: OpenFile[],
  given: Directories,
  { usesPaths, isForLinux }: Prepared,
  say: (line: string) => unknown,
): Descriptors {
  const { dirs, system, umask = 0, memory } = given;
  let hasLost = false;
  function onLost(name: string): void {
    if (!hasLost)
      say(`it has closed the descriptor of its directory ${name}, and WASI has no other way to those files`);
    hasLost = true;
  }
  const descriptors = new Descriptors(streams.map(descriptorFor), isForLinux ? undefined : onLost);
  function add(directory: OpenDirectory, advises: boolean): void {
    descriptors.put(descriptors.vacancy(), descriptorFor(directory));
    if (advises) advise(directory, given, say);
  }
  try {
    // Of two with one name the C library takes the later, and what was meant for the disk should go there.
    if (memory) add(memory.open(), false);
    for (const [name, path] of Object.entries(dirs))
      add(
        new HostDirectory({ system: system as HostSystem, umask }, bytesOf(path), bytesOf(name)),
        coversAll(name) && name !== '/',
      );
    if (usesPaths && !memory && !Object.keys(dirs).some(coversAll)) add(new Nowhere(), true);
    return descriptors;
  } catch (error) {
    descriptors.closeAll();
    throw error;
  }
}
