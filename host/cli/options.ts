// Options as getopt_long(3) reads them, which `util.parseArgs` does not: abbreviations, optional values, its messages.

import { misuse } from './output.js';

export interface Option {
  readonly short?: string;
  /** What `--help` calls its value, if it takes one. */
  readonly value?: string;
  /** The value may be left out, and so must be joined to the option. */
  readonly optional?: boolean;
  /** An abbreviation that means this option, although others start with it too. */
  readonly abbreviation?: string;
  readonly help: string;
}

export type Options = Readonly<Record<string, Option>>;

export interface Parsed<Name extends string> {
  /** In the order given. A missing value is empty, and not `given`. */
  options: [name: Name, value: string, given?: boolean][];
  operands: string[];
}

/** Thrown for `--help`, which every command takes. */
export class HelpWanted extends Error {}

const HELP: Options = { help: { short: 'h', help: 'show this help' } };

type Found = Parsed<string>['options'][number];

function longOption(known: Options, word: string, rest: string[]): Found {
  const [, given, value] = /^--([^=]*)(?:=(.*))?$/s.exec(word) as (string | undefined)[];
  const names = Object.keys(known).filter((name) => given && name.startsWith(given));
  const name =
    names.length === 1
      ? names[0]
      : names.find((candidate) => [candidate, known[candidate].abbreviation].includes(given));
  if (names.length === 0) throw misuse(`unrecognized option '${word}'`);
  if (!name) throw misuse(`option '${word}' is ambiguous; possibilities: ${names.map((n) => `'--${n}'`).join(' ')}`);
  const option = known[name];
  if (value !== undefined && !option.value) throw misuse(`option '--${name}' doesn't allow an argument`);
  if (value !== undefined || !option.value || option.optional) return [name, value ?? '', value !== undefined];
  if (rest.length === 0) throw misuse(`option '--${name}' requires an argument`);
  return [name, rest.shift() as string, true];
}

function shortOptions(known: Options, word: string, rest: string[]): Found[] {
  const found: Found[] = [];
  for (let at = 1; at < word.length; at++) {
    const name = Object.keys(known).find((candidate) => known[candidate].short === word[at]);
    if (!name) throw misuse(`invalid option -- '${word[at]}'`);
    if (!known[name].value) {
      found.push([name, '']);
      continue;
    }
    const value = at + 1 < word.length || known[name].optional ? word.slice(at + 1) : rest.shift();
    if (value === undefined) throw misuse(`option requires an argument -- '${word[at]}'`);
    return [...found, [name, value, value !== '']];
  }
  return found;
}

/** With `order` `'leading'`, the first operand ends the options. */
export function parseOptions<Known extends Options>(
  known: Known,
  args: readonly string[],
  order: 'anywhere' | 'leading' = 'anywhere',
): Parsed<keyof Known & string> {
  const all = { ...known, ...HELP };
  const options: Found[] = [];
  const operands: string[] = [];
  const rest = [...args];
  for (let word = rest.shift(); word !== undefined && word !== '--'; word = rest.shift()) {
    if (word.startsWith('--')) options.push(longOption(all, word, rest));
    else if (/^-./s.test(word)) options.push(...shortOptions(all, word, rest));
    else if (operands.push(word) && order === 'leading') break;
    if (options.some(([name]) => name === 'help')) throw new HelpWanted();
  }
  return { options, operands: [...operands, ...rest] };
}

export function describeOptions(known: Options): string[] {
  const rows = Object.entries({ ...known, ...HELP }).map(([name, { short, value, optional, help }]) => {
    const suffix = value ? (optional ? `[=${value}]` : ` ${value}`) : '';
    return [`  ${short ? `-${short},` : '   '} --${name}${suffix}`, help];
  });
  const width = Math.max(...rows.map(([spelling]) => spelling.length));
  return rows.map(([spelling, help]) => `${spelling.padEnd(width)}  ${help}`);
}

export function refuseOperands([first]: string[]): void {
  if (first !== undefined) throw misuse(`unknown argument: ${first}`);
}

/** A decimal number from `least` to `most`, as the value of `--name`. */
export function wholeNumber(name: string, text: string, most: number, least = 0): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw misuse(`--${name} needs a number from ${least} to ${most}, not '${text}'`);
}
