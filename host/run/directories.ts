// The descriptors that a program starts with, and the advice that the user gets about paths outside its directories.

import { bytesOfLatin1, decodeText, encodeText, latin1Of } from '../common/text.js';
import { descriptorFor, Descriptors } from '../files/descriptors.js';
import { OpenDirectory } from '../files/folder.js';
import { HostDirectory } from '../files/host/directory.js';
import type { HostSystem } from '../files/host/system.js';
import { MemoryTree } from '../files/memory/tree.js';
import { Nowhere } from '../files/nowhere.js';
import { OpenFile } from '../files/open-file.js';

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

/** For one program. */
const MOST_HINTS = 3;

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
    const cause = isGiven ? `if it meant ${meant}, that` : meant;
    say(`${cause} is in no directory that the program was given; add ${advice(isRooted ? `/${top}` : '.')}`);
  };
}

/** `usesPaths` says whether the program's C library looks for its directories. */
export function openDescriptors(
  streams: OpenFile[],
  given: Directories,
  usesPaths: boolean,
  say: (line: string) => unknown,
): Descriptors {
  const { dirs, system, umask = 0, memory } = given;
  const descriptors = new Descriptors(streams.map(descriptorFor));
  function add(directory: OpenDirectory, advises: boolean): void {
    descriptors.put(descriptors.vacancy(), descriptorFor(directory));
    if (advises) advise(directory, given, say);
  }
  const bytesOf = (text: string): string => latin1Of(encodeText(text));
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
