// Making elements. Strings only ever become text nodes.

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export function control<T extends HTMLElement = HTMLInputElement>(form: HTMLFormElement, name: string): T {
  return form.elements.namedItem(name) as Element as T;
}

export function onSubmit(form: HTMLFormElement, action: () => unknown): void {
  form.addEventListener('submit', (event) => {
    event.preventDefault();
    action();
  });
}

/** Ignores the button while `action` runs. Disabling it would lose the keyboard's focus. */
export function onPress(button: HTMLElement, action: () => Promise<unknown>): void {
  button.addEventListener('click', () => {
    if (button.ariaDisabled === 'true') return;
    button.ariaDisabled = 'true';
    action().finally(() => (button.ariaDisabled = null));
  });
}

/** Puts a message at the top of the page, in place of the one before. */
export function tell(text: string, ...controls: HTMLElement[]): void {
  const dismiss = element(
    'button',
    { className: 'plain', onclick: () => byId('message').replaceChildren() },
    'Dismiss',
  );
  byId('message').replaceChildren(element('span', {}, text), ...controls, dismiss);
}

/** Leaves the node alone if it has that text, so that a selection in it lasts. */
export function setText(node: Node, text: string): void {
  if (node.textContent !== text) node.textContent = text;
}

export const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;
