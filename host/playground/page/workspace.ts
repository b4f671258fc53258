// The tabs, and the controls that act on the chosen one. Examples and links add tabs, and never replace one.

import { encodeText } from '../../common/text.js';
import { EXAMPLES } from '../examples/index.js';
import { type Draft, draftsOf, isId, isStored, NAME_PATTERN, storedDrafts } from './drafts.js';
import type { Processes } from './processes.js';
import { byId, control, onPress, onSubmit } from './dom.js';
import { ProgramTab } from './program.js';

const SETTINGS = ['name', 'args', 'uid', 'gid'] as const;

function hasSelection(): boolean {
  const field = document.activeElement as Partial<HTMLInputElement> | null;
  return field?.selectionStart !== field?.selectionEnd || getSelection()?.isCollapsed === false;
}

export class Workspace {
  readonly tabs: ProgramTab[] = [];
  readonly #settings = byId<HTMLFormElement>('settings');
  #chosen: ProgramTab;

  constructor(
    private readonly processes: Processes,
    private readonly hasCompiler: boolean,
  ) {
    const stored = storedDrafts();
    for (const draft of stored.length > 0 ? stored : draftsOf(Object.values(EXAMPLES)[0])) this.#addTab(draft);
    if (stored.length === 0) for (const tab of this.tabs) tab.change({});
    this.#choose((this.#chosen = this.tabs[0]));
    this.#offerExamples();
    this.#offerRunning();
    this.#settings.addEventListener('input', () => this.#applySettings());
    this.#settings.addEventListener('change', () => this.#settings.reportValidity());
    onSubmit(this.#settings, () => undefined);
    byId('close').addEventListener('click', () => this.#close(this.#chosen));
    addEventListener('keydown', (event) => this.#onKey(event), { capture: true });
  }

  #isTaken(name: string): boolean {
    return isStored(name) || this.tabs.some(({ draft }) => draft.name === name);
  }

  #addTab(draft: Draft): ProgramTab {
    const tab = new ProgramTab(draft, Date.now() + this.tabs.length, this.processes);
    this.tabs.push(tab);
    tab.button.addEventListener('click', () => this.#choose(tab));
    tab.terminal.box.addEventListener('focusin', () => this.#choose(tab));
    byId('tabs').append(tab.button);
    byId('editors').append(tab.editor.box);
    byId('terminals').append(tab.terminal.box);
    return tab;
  }

  /** A name that is taken gets a number. */
  add(drafts: Draft[]): void {
    const added = drafts.map((draft) => {
      let { name } = draft;
      for (let n = 2; this.#isTaken(name); n++) name = `${draft.name.slice(0, 20)}${n}`;
      const tab = this.#addTab({ ...draft, name });
      tab.change({});
      return tab;
    });
    this.#choose(added[0]);
  }

  #choose(chosen: ProgramTab): void {
    this.#chosen = chosen;
    for (const tab of this.tabs) {
      const isChosen = tab === chosen;
      tab.button.ariaSelected = String(isChosen);
      tab.editor.box.hidden = !isChosen;
      tab.terminal.box.hidden = !isChosen && !tab.hasRun;
      tab.terminal.box.classList.toggle('chosen', isChosen);
    }
    for (const name of SETTINGS) control(this.#settings, name).value = String(chosen.draft[name]);
    control(this.#settings, 'name').setCustomValidity('');
  }

  /** Takes each field that is valid. */
  #applySettings(): void {
    const [name, args, uid, gid] = SETTINGS.map((setting) => control(this.#settings, setting));
    const isTaken = name.value !== this.#chosen.draft.name && this.#isTaken(name.value);
    const form = NAME_PATTERN.test(name.value) ? '' : 'A name has up to 24 letters, digits, hyphens or underscores.';
    name.setCustomValidity(isTaken ? 'Another program has this name.' : form);
    this.#chosen.change({
      ...(name.validity.valid && { name: name.value }),
      args: args.value,
      ...(isId(uid.valueAsNumber) && { uid: uid.valueAsNumber }),
      ...(isId(gid.valueAsNumber) && { gid: gid.valueAsNumber }),
    });
  }

  #close(tab: ProgramTab): void {
    const { name, text } = tab.draft;
    const isExample = Object.values(EXAMPLES).some((programs) => Object.values(programs).includes(text));
    if (!isExample && !confirm(`Close ${name}.c? Its text will be lost.`)) return;
    const at = this.tabs.indexOf(tab);
    this.tabs.splice(at, 1);
    void tab.remove();
    if (this.tabs.length === 0) this.add(draftsOf(EXAMPLES['Your own program']));
    else this.#choose(this.tabs[Math.max(at - 1, 0)]);
  }

  #offerExamples(): void {
    const choice = byId<HTMLSelectElement>('example');
    choice.append(...Object.keys(EXAMPLES).map((title) => new Option(title)));
    byId('add').addEventListener('click', () => this.add(draftsOf(EXAMPLES[choice.value])));
  }

  /** Every source is a file, so that `ftok` can be given its name. */
  #run(tab: ProgramTab, bytes?: Uint8Array): Promise<void> {
    for (const { draft } of this.tabs) this.processes.world.writeFile(`${draft.name}.c`, encodeText(draft.text));
    const started = tab.run(byId<HTMLInputElement>('trace').checked, bytes);
    tab.terminal.box.hidden = false;
    return started;
  }

  #offerRunning(): void {
    byId('no-compiler').hidden = this.hasCompiler;
    for (const id of ['run', 'run-all']) byId<HTMLButtonElement>(id).disabled = !this.hasCompiler;
    byId('run').addEventListener('click', () => this.#run(this.#chosen));
    onPress(byId('run-all'), async () => {
      for (const tab of [...this.tabs]) if (!tab.isRunning && this.tabs.includes(tab)) await this.#run(tab);
    });
    byId('interrupt').addEventListener('click', () => this.#chosen.interrupt());
    byId('kill').addEventListener('click', () => this.#chosen.kill());
    const picker = byId<HTMLInputElement>('picker');
    byId('pick').addEventListener('click', () => picker.click());
    picker.addEventListener('change', async () => {
      const bytes = await picker.files?.[0]?.arrayBuffer();
      picker.value = '';
      if (bytes) await this.#run(this.#chosen, new Uint8Array(bytes));
    });
  }

  /** Ctrl-C copies if there is anything to copy. */
  #onKey(event: KeyboardEvent): void {
    if (event.key === 'Enter' && (event.ctrlKey || event.metaKey) && this.hasCompiler) void this.#run(this.#chosen);
    else if (event.key === 'c' && event.ctrlKey && this.#chosen.isRunning && !hasSelection()) this.#chosen.interrupt();
    else return;
    event.preventDefault();
    event.stopPropagation();
  }
}
