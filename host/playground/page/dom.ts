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

/** The rows of a table, or one that says `none` across all its `columns`. */
export function tableRows(rows: (string | number)[][], columns: number, none: string): HTMLElement[] {
  if (rows.length === 0) return [element('tr', {}, element('td', { colSpan: columns }, none))];
  return rows.map((cells) => element('tr', {}, ...cells.map((cell) => element('td', {}, String(cell)))));
}
