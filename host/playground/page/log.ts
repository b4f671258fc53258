// The list of what has happened.

import { printable } from '../../common/text.js';
import { byId, element } from './dom.js';

const LONGEST = 200;
const LONGEST_ECHO = 6;

const echoes = new Map<string, string>();

/** Also shows a process's lines in the element with this id, beside the button that started it. */
export const echo = (who: string, id: string): unknown => echoes.set(who, id);

function append(list: HTMLElement, entry: Node, longest: number): void {
  list.append(entry);
  if (list.childElementCount > longest) list.firstElementChild?.remove();
  list.scrollTop = list.scrollHeight;
}

export function log(who: string, line: string, note?: string, failed = false): void {
  const entry = element(
    'div',
    { className: failed ? 'failed' : '' },
    element('b', {}, who),
    ' ',
    element('code', {}, printable(line)),
  );
  if (note) entry.append(element('p', { className: 'note' }, printable(note)));
  append(byId('log'), entry, LONGEST);
  const other = echoes.get(who);
  if (other) append(byId(other), entry.cloneNode(true), LONGEST_ECHO);
}
