// The form for making a call.

import { hex } from '../../common/trace.js';
import { type CallId, CALLS, type Field, type Outcome, type Values } from '../calls.js';
import { byId, control, element, onSubmit } from './dom.js';
import { explain } from './explanations.js';
import { log } from './log.js';
import type { Member, Processes } from './processes.js';
import { unlessLocked } from './world.js';

type Input = Partial<HTMLInputElement>;

const number = (value: string): Input => ({
  value,
  required: true,
  pattern: '\\s*(\\d{1,9}|0[xX][\\da-fA-F]{1,8})\\s*',
  title: 'up to 9 digits, or 0x and up to 8 hexadecimal digits',
});

const signed = (value: string): Input => ({
  value,
  required: true,
  pattern: '\\s*[+\\-]?\\d{1,5}\\s*',
  title: 'a whole number',
});

const FIELDS: Record<Field, [label: string, input: Input]> = {
  key: ['Key', number('0x5eed')],
  size: ['Size', number('98304')],
  id: ['Id', number('0')],
  owner: ['Owner uid', number('1000')],
  mode: ['Mode', { value: '640', required: true, pattern: '\\s*0?[0-7]{1,3}\\s*', title: 'three octal digits' }],
  address: ['Address', number('0')],
  length: ['Length', number('32768')],
  text: ['Text', { value: 'hello, bob', maxLength: 60 }],
  count: ['Semaphores', number('1')],
  semaphore: ['Semaphore', number('0')],
  amount: ['Amount', signed('-1')],
  value: ['Value', number('1')],
  type: ['Type', signed('1')],
  undo: ['SEM_UNDO', { type: 'checkbox' }],
  noWait: ['IPC_NOWAIT', { type: 'checkbox' }],
  create: ['IPC_CREAT', { type: 'checkbox', checked: true }],
  exclusive: ['IPC_EXCL', { type: 'checkbox' }],
  readOnly: ['SHM_RDONLY', { type: 'checkbox' }],
};

const MAY_SLEEP: CallId[] = ['semop', 'msgsnd', 'msgrcv'];
const LOOK_MILLISECONDS = 150;

export class CallForm {
  readonly #form = byId<HTMLFormElement>('call');
  readonly #call = control<HTMLSelectElement>(this.#form, 'call');
  readonly #inputs = new Map<Field, HTMLInputElement>();

  constructor(private readonly processes: Processes) {
    this.#call.append(
      ...Object.keys(CALLS).map((name) => new Option(/^[A-Z]/.test(name) ? `shmctl ${name}` : name, name)),
    );
    for (const [field, [label, properties]] of Object.entries(FIELDS)) {
      const input = element('input', { autocomplete: 'off', spellcheck: false, ...properties });
      byId('fields').append(element('label', {}, ...(input.type === 'checkbox' ? [input, label] : [label, input])));
      this.#inputs.set(field as Field, input);
    }
    this.#call.addEventListener('change', () => this.#showFields());
    this.#showFields();
    onSubmit(this.#form, () => processes.chosen && this.make(processes.chosen, this.#call.value as CallId));
  }

  #showFields(): void {
    const { help, fields } = CALLS[this.#call.value as CallId];
    byId('call-help').textContent = help;
    for (const [field, input] of this.#inputs)
      (input.parentElement as HTMLElement).hidden = input.disabled = !(fields as Field[]).includes(field);
  }

  #values(): Values {
    const valueOf = (field: Field, { type, checked, value }: HTMLInputElement): Values[Field] => {
      if (type === 'checkbox') return checked;
      if (field === 'text') return value;
      return field === 'mode' ? parseInt(value, 8) : Number(value);
    };
    const entries = [...this.#inputs].map(([field, input]) => [field, valueOf(field, input)]);
    return Object.fromEntries(entries);
  }

  #suggest({ id, address }: NonNullable<Outcome['suggest']>): void {
    if (id !== undefined) (this.#inputs.get('id') as HTMLInputElement).value = String(id);
    if (address !== undefined) (this.#inputs.get('address') as HTMLInputElement).value = hex(address);
  }

  /** Makes a call with the values in the form, or those that replace them, and logs the outcome. */
  async make(member: Member, call: CallId, replaced: Partial<Values> = {}): Promise<Outcome> {
    const values = { ...this.#values(), ...replaced };
    const look = (): void => {
      if (!this.processes.sleepsNow(member)) return;
      clearInterval(timer);
      log(
        member.name,
        `${call}(${values.id}, <unfinished ...>`,
        'The call sleeps until another process lets it go on.',
      );
    };
    const timer = MAY_SLEEP.includes(call) ? setInterval(() => unlessLocked(look), LOOK_MILLISECONDS) : undefined;
    const outcome = await member.ask({ call, values }).finally(() => clearInterval(timer));
    const { line, error, detail, suggest } = outcome;
    log(member.name, line, error ? explain(call, error) : detail, error !== undefined);
    if (suggest) this.#suggest(suggest);
    return outcome;
  }
}
