// The button that makes a link, and the question that the page asks when it is opened by one.

import type { Draft } from './drafts.js';
import { byId, element, onPress, tell } from './dom.js';
import { draftsIn, linkFor } from './link.js';
import type { Workspace } from './workspace.js';

async function copyLink({ tabs }: Workspace): Promise<void> {
  const link = await linkFor(tabs.map(({ draft }) => draft));
  if (!link) return tell('These programs are too large for a link. Close some, and try again.');
  const copying = navigator.clipboard?.writeText(link).then(() => true) ?? Promise.resolve(false);
  const field = element('input', {
    id: 'link',
    value: link,
    readOnly: true,
    ariaLabel: 'Link',
    onfocus: () => field.select(),
  });
  tell((await copying.catch(() => false)) ? 'The link has been copied.' : 'Copy this link.', field);
}

async function offerLinked(workspace: Workspace): Promise<void> {
  const drafts = await draftsIn(location.hash);
  if (drafts === undefined) return;
  if (typeof drafts === 'string') return tell(`This link cannot be opened, because ${drafts}. Nothing has changed.`);
  function onclick(): void {
    workspace.add(drafts as Draft[]);
    history.replaceState(null, '', location.pathname + location.search);
    tell('They have been added. Read them before you run them.');
  }
  const names = drafts.map(({ name }) => `${name}.c`).join(', ');
  tell(
    `This link carries ${names}. Your own programs will stay as they are.`,
    element('button', { onclick }, 'Add them'),
  );
}

export function offerLinks(workspace: Workspace): void {
  onPress(byId('share'), () => copyLink(workspace));
  addEventListener('hashchange', () => offerLinked(workspace));
  void offerLinked(workspace);
}
