// Paths, by the rules of POSIX, for every backend.
//
// A path is followed one name at a time, and links are read here, so the step that would leave a directory can be refused.
// Each call runs from start to end in the supervisor's thread, so no process can change a name between check and use.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from './errno.js';
import { type Folder, OpenDirectory, type Opening, type Tree } from './folder.js';
import { Nowhere } from './nowhere.js';
import { OpenFile, type Stat, type Times } from './open-file.js';

const MOST_LINKS = 40;
export const LONGEST_PATH = 4095;
const LONGEST_NAME = 255;
/** In names. */
const SHORT_PATH = 4;

/** A path from an open directory. */
export type Route = [start: OpenDirectory, path: string];

/** What to do about a link at the end of a path. A slash after it makes `Look` follow too. */
enum Last {
  Entry,
  Look,
  Follow,
}

interface Place {
  folder: Folder;
  /** `.` if the path ends in `.` or `..`. */
  name: string;
  /** As it was written. */
  last: string;
  endsInSlash: boolean;
  stat: Stat | undefined;
}

const isDirectory = (stat: Stat | undefined): boolean => stat?.type === wasi.FILETYPE_DIRECTORY;
const isLink = (stat: Stat | undefined): boolean => stat?.type === wasi.FILETYPE_SYMBOLIC_LINK;
const namesIn = (path: string): string[] => path.split('/').filter(Boolean);

function checkPath(path: string): void {
  if (path === '') failWith(wasi.ERRNO_NOENT);
  if (path.includes('\0')) failWith(wasi.ERRNO_INVAL);
  if (path.length > LONGEST_PATH) failWith(wasi.ERRNO_NAMETOOLONG);
}

/** The names from the top of a tree to which an absolute link leads: as the program sees it, or as the backend does. */
function namesFromTop({ name, top }: Tree, target: string): string[] {
  const [prefix, names] = [name, target].map((path) => namesIn(path).filter((part) => part !== '.'));
  const located = top.folder().locate(target);
  if (located !== undefined) return namesIn(located);
  if (name.startsWith('/') && prefix.every((part, i) => names[i] === part)) return names.slice(prefix.length);
  return failWith(wasi.ERRNO_NOTCAPABLE);
}

function resolve([start, path]: Route, how: Last, creates = false): Place {
  checkPath(path);
  if (path.startsWith('/')) failWith(wasi.ERRNO_NOTCAPABLE);
  if (start instanceof Nowhere) start.onMissing?.(namesIn(path)[0], path);
  let [walked, endsInSlash] = [[start.folder()], path.endsWith('/')];
  let rest = namesIn(path);
  // Asking for each name of a long path would make the host walk all that come before it, again and again.
  if (rest.length > SHORT_PATH && !rest.includes('..')) {
    const leading = rest.slice(0, -1).filter((name) => name !== '.');
    if (walked[0].areDirectories?.(leading)) {
      for (const name of leading) walked.push(walked[walked.length - 1].enter(name));
      rest = rest.slice(-1);
    }
  }
  for (let links = 0; ;) {
    const name = rest.shift() ?? '.';
    if (name === '..' && walked.length === 1) failWith(wasi.ERRNO_NOTCAPABLE);
    if (name === '..') walked.pop();
    const [folder, isLast] = [walked[walked.length - 1], rest.length === 0];
    if (name === '.' || name === '..') {
      if (isLast) return { folder, name: '.', last: name, endsInSlash, stat: folder.stat('.') };
      continue;
    }
    if (isLast && creates && endsInSlash) failWith(wasi.ERRNO_ISDIR);
    if (name.length > LONGEST_NAME) failWith(wasi.ERRNO_NAMETOOLONG);
    const stat = folder.stat(name);
    if (!stat && start === start.tree.top && walked.length === 1 && links === 0) start.onMissing?.(name, path);
    if (isLink(stat) && (!isLast || how === Last.Follow || (how === Last.Look && endsInSlash))) {
      if (++links > MOST_LINKS) failWith(wasi.ERRNO_LOOP);
      const target = folder.readLink(name);
      endsInSlash ||= isLast && target.endsWith('/');
      rest = [...(target.startsWith('/') ? namesFromTop(start.tree, target) : namesIn(target)), ...rest];
      if (target.startsWith('/')) walked = [start.tree.top.folder()];
    } else if (isLast) {
      return { folder, name, last: name, endsInSlash, stat };
    } else {
      walked.push(isDirectory(stat) ? folder.enter(name) : failWith(stat ? wasi.ERRNO_NOTDIR : wasi.ERRNO_NOENT));
    }
  }
}

function existing(place: Place): Place & { stat: Stat } {
  const { stat = failWith(wasi.ERRNO_NOENT) } = place;
  return place.endsInSlash && !isDirectory(stat) ? failWith(wasi.ERRNO_NOTDIR) : { ...place, stat };
}

const look = (route: Route, follows: boolean): Place & { stat: Stat } =>
  existing(resolve(route, follows ? Last.Follow : Last.Look));

/** A name that is free. Only that of a directory may end in a slash. */
function vacancy(route: Route, forDirectory: boolean): Place {
  const place = resolve(route, Last.Entry);
  if (place.stat) failWith(wasi.ERRNO_EXIST);
  return place.endsInSlash && !forDirectory ? failWith(wasi.ERRNO_NOENT) : place;
}

export function statAt(route: Route, follows: boolean): Stat {
  return look(route, follows).stat;
}

export function setTimesAt(route: Route, follows: boolean, times: Times): void {
  const { folder, name } = look(route, follows);
  folder.setTimes(name, times);
}

export function readLinkAt(route: Route): string {
  const { folder, name, stat } = look(route, false);
  return isLink(stat) ? folder.readLink(name) : failWith(wasi.ERRNO_INVAL);
}

/** `wants` says whether it must be a directory, and whether the caller means to write. */
export function openAt(
  route: Route,
  follows: boolean,
  wants: { directory: boolean; writing: boolean },
  opening: Opening,
): OpenFile {
  const { creates, exclusive, truncates } = opening;
  const place = resolve(route, creates && exclusive ? Last.Entry : follows ? Last.Follow : Last.Look, creates);
  const { folder, name, stat } = creates ? place : existing(place);
  if (stat && creates && exclusive) failWith(wasi.ERRNO_EXIST);
  if (isDirectory(stat))
    return creates || truncates || wants.writing
      ? failWith(wasi.ERRNO_ISDIR)
      : folder.openDirectory(name, route[0].tree);
  if (wants.directory) failWith(wasi.ERRNO_NOTDIR);
  return isLink(stat) ? failWith(wasi.ERRNO_LOOP) : folder.openFile(name, opening);
}

export function makeDirectoryAt(route: Route): void {
  const { folder, name } = vacancy(route, true);
  folder.makeDirectory(name);
}

/** An absolute link could lead the host's other programs anywhere, so none can be made. */
export function makeLinkAt(route: Route, target: string): void {
  checkPath(target);
  if (target.startsWith('/')) failWith(wasi.ERRNO_PERM);
  const { folder, name } = vacancy(route, false);
  folder.makeLink(name, target);
}

function requireOneBackend(from: Folder, to: Folder): void {
  if (from.constructor !== to.constructor) failWith(wasi.ERRNO_XDEV);
}

export function linkAt(route: Route, follows: boolean, toRoute: Route): void {
  const [from, to] = [look(route, follows), vacancy(toRoute, false)];
  requireOneBackend(from.folder, to.folder);
  from.folder.link(from.name, to.folder, to.name);
}

export function renameAt(route: Route, toRoute: Route): void {
  const [from, to] = [resolve(route, Last.Entry), resolve(toRoute, Last.Entry)];
  requireOneBackend(from.folder, to.folder);
  if (from.name === '.' || to.name === '.') failWith(wasi.ERRNO_BUSY);
  existing({ ...from, endsInSlash: from.endsInSlash || to.endsInSlash });
  from.folder.rename(from.name, to.folder, to.name);
}

export function removeFileAt(route: Route): void {
  const { folder, name, stat } = existing(resolve(route, Last.Entry));
  if (isDirectory(stat)) failWith(wasi.ERRNO_ISDIR);
  folder.removeFile(name);
}

export function removeDirectoryAt(route: Route): void {
  const { folder, name, last, stat } = existing(resolve(route, Last.Entry));
  if (name === '.') failWith(last === '.' ? wasi.ERRNO_INVAL : wasi.ERRNO_NOTEMPTY);
  if (!isDirectory(stat)) failWith(wasi.ERRNO_NOTDIR);
  folder.removeDirectory(name);
}
