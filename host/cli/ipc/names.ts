// The names of users and groups.

import { readFileSync } from 'node:fs';
import { userInfo } from 'node:os';

type Entries = [id: number, name: string][];

function entriesOf(file: string): Entries {
  const lines = readFileSync(file, 'utf8').matchAll(/^([^#:\n][^:\n]*):[^:\n]*:(\d+):/gm);
  return [...lines].map(([, name, id]) => [Number(id), name]);
}

/** Node cannot ask the name service, so this knows only what `sources` give, which it reads when first asked. */
function namesFrom(...sources: (() => Entries)[]): (id: number) => string {
  let names: Map<number, string> | undefined;
  const read = (source: () => Entries): Entries => {
    try {
      return source();
    } catch {
      return [];
    }
  };
  return (id) => (names ??= new Map(sources.flatMap(read).reverse())).get(id) ?? String(id);
}

export const userName = namesFrom(
  () => entriesOf('/etc/passwd'),
  () => [[userInfo().uid, userInfo().username]],
);
export const groupName = namesFrom(() => entriesOf('/etc/group'));
