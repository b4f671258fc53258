// A table that is filled again several times a second. A row stays the same element, so its buttons can be pressed.

import { unlessLocked } from './world.js';
import { byId, element, setText } from './dom.js';

export interface Row {
  /** Names the row, also in the labels of its buttons. */
  key: string;
  cells: (string | number)[];
  buttons?: Record<string, () => unknown>;
}

/** More would slow the page, and nobody would read them. */
export const MOST_ROWS = 100;

export class LiveTable {
  readonly #rows = new Map<string, HTMLTableRowElement>();
  readonly #body: HTMLTableSectionElement;

  /** `none` is what it says when it is empty. */
  constructor(
    id: string,
    private readonly none: string,
  ) {
    this.#body = byId(id);
  }

  #create({ key, cells, buttons = {} }: Row): HTMLTableRowElement {
    const controls = Object.keys(buttons).map((label) =>
      element('button', { className: 'small', ariaLabel: `${label} ${key}` }, label),
    );
    const made = element('tr', {}, ...cells.map(() => element('td', {})), element('td', {}, ...controls));
    this.#rows.set(key, made);
    return this.#body.appendChild(made);
  }

  /** `total` counts the rows that the caller has left out too. */
  show(rows: Row[], total = rows.length): void {
    const shown = new Map(rows.slice(0, MOST_ROWS).map((row) => [row.key, row]));
    const table = this.#body.parentElement as HTMLTableElement;
    for (const [key, line] of this.#rows) {
      if (shown.has(key)) continue;
      if (line.contains(document.activeElement)) table.parentElement?.focus();
      line.remove();
      this.#rows.delete(key);
    }
    for (const [key, row] of shown) {
      const line = this.#rows.get(key) ?? this.#create(row);
      for (const [i, cell] of row.cells.entries()) setText(line.cells[i], String(cell));
      for (const button of Array.from(line.querySelectorAll('button'))) {
        const action = row.buttons?.[button.textContent ?? ''];
        Object.assign(button, { hidden: !action, onclick: () => action && unlessLocked(action) });
      }
    }
    (table.tHead as HTMLElement).hidden = total === 0;
    setText(
      table.createCaption(),
      total === 0 ? this.none : total > shown.size ? `and ${total - shown.size} more` : '',
    );
  }
}
