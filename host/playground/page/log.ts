// The list of what has happened.

import { printable } from '../../common/text.js';
import { byId, element } from './dom.js';

const LONGEST = 200;

export function log(who: string, line: string, note?: string, failed = false): void {
  const list = byId('log');
  const entry = element(
    'div',
    { className: failed ? 'failed' : '' },
    element('b', {}, who),
    ' ',
    element('code', {}, printable(line)),
  );
  if (note) entry.append(element('p', { className: 'note' }, printable(note)));
  list.append(entry);
  if (list.childElementCount > LONGEST) list.firstElementChild?.remove();
  list.scrollTop = list.scrollHeight;
}
