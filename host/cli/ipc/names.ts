// The names of users and groups.

import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';

export type Names = (id: number) => string;

/** Node cannot ask the name service, so this knows only a file's entries and those that `more` gives. */
function namesIn(file: string, more: () => [number, string][]): Names {
  const fromFile = (): [number, string][] =>
    [...readFileSync(file, 'utf8').matchAll(/^([^#:\n][^:\n]*):[^:\n]*:(\d+):/gm)].map(([, name, id]) => [
      Number(id),
      name,
    ]);
  const entries = [fromFile, more].flatMap((source) => {
    try {
      return source();
    } catch {
      return [];
    }
  });
  const names = new Map(entries.reverse());
  return (id) => names.get(id) ?? String(id);
}

export function userNames(): Names {
  return namesIn('/etc/passwd', () => [[userInfo().uid, userInfo().username]]);
}

export function groupNames(): Names {
  return namesIn('/etc/group', () => []);
}
