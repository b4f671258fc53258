// What the visitor has written, and keeping it across a reload. Each program has an entry of its own, so that two windows
// do not overwrite each other's programs.

import { EXAMPLES } from '../examples/index.js';
import { tell } from './dom.js';

export interface Draft {
  /** Its source is the file `name.c`. */
  name: string;
  text: string;
  /** As on a command line. */
  args: string;
  uid: number;
  gid: number;
}

export const NAME_PATTERN = /^\w[\w-]{0,23}$/;
const STORE = `sysvipc-wasm ${location.pathname.replace(/index\.html$/, '')} `;
const PROGRAM = `${STORE}program `;

export const isId = (value: unknown): value is number =>
  Number.isInteger(value) && (value as number) >= 0 && (value as number) < 2 ** 32 - 1;

/** Only what belongs to a draft. Undefined if it is none. */
export function draftFrom(value: unknown): Draft | undefined {
  const { name, text, args, uid, gid } = (value ?? {}) as Partial<Draft>;
  const areTexts = typeof name === 'string' && typeof text === 'string' && typeof args === 'string';
  return areTexts && NAME_PATTERN.test(name) && isId(uid) && isId(gid) ? { name, text, args, uid, gid } : undefined;
}

export function draftsOf(programs: Record<string, string>): Draft[] {
  return Object.entries(programs).map(([name, text]) => ({ name, text, args: '', uid: 1000, gid: 100 }));
}

function storing(action: () => void): void {
  try {
    action();
  } catch {
    tell('This browser does not let the page keep your programs, so a reload would lose them.');
  }
}

/** `place` orders the tabs. */
export const save = (draft: Draft, place: number): void =>
  storing(() => localStorage.setItem(PROGRAM + draft.name, JSON.stringify({ ...draft, place })));

export const discard = (name: string): void => storing(() => localStorage.removeItem(PROGRAM + name));

function parsed(text: string | null): { place?: number } | undefined {
  try {
    return JSON.parse(text ?? '');
  } catch {
    return undefined;
  }
}

function storedEntries(): Record<string, string> {
  try {
    return { ...localStorage };
  } catch {
    return {};
  }
}

export const isStored = (name: string): boolean => PROGRAM + name in storedEntries();

/** An earlier release kept one text under the title of each example. Those become programs. */
function migrate(): void {
  const entries = storedEntries();
  for (const [place, [title, programs]] of Object.entries(EXAMPLES).entries()) {
    const [name] = Object.keys(programs);
    if (!(STORE + title in entries) || isStored(name)) continue;
    save(draftsOf({ [name]: entries[STORE + title] })[0], place);
    if (isStored(name)) localStorage.removeItem(STORE + title);
  }
}

export function storedDrafts(): Draft[] {
  migrate();
  return Object.entries(storedEntries())
    .filter(([key]) => key.startsWith(PROGRAM))
    .map(([, text]) => parsed(text))
    .sort((a, b) => Number(a?.place) - Number(b?.place))
    .flatMap((value) => draftFrom(value) ?? []);
}
