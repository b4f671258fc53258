// The words of a compiler's command line, as options with their values.

import { existsSync, readFileSync } from 'node:fs';

/** A file has no `option`. Each word for the linker is an item of its own, with the option `-Xlinker`. */
export interface Item {
  option?: string;
  value?: string;
}

export const FOR_LINKER = '-Xlinker';

/** Their value is the next word, or is joined to them. */
const JOINED = ['-isystem', '-iquote', '-idirafter', '-include', '-imacros', '-MF', '-MT', '-MQ', '-MJ'];
const SHORT = ['-I', '-L', '-l', '-o', '-x', '-D', '-U'];
/** Their value is the next word. */
const SEPARATE = [
  FOR_LINKER,
  '-Xclang',
  '-Xpreprocessor',
  '-Xassembler',
  '-mllvm',
  '-z',
  '-u',
  '-e',
  '-target',
  '--sysroot',
  '--param',
  '--config',
  '-include-pch',
];
const MOST_NESTED = 32;

/** As gcc reads such a file: with quotes and backslashes. One that is not there stays as it is. */
function expanded(word: string, depth = 0): string[] {
  if (!word.startsWith('@') || depth > MOST_NESTED || !existsSync(word.slice(1))) return [word];
  const words =
    readFileSync(word.slice(1), 'utf8').match(/(?:\\.|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'|[^\s\\])+/gs) ?? [];
  const unescaped = (text: string): string => text.replace(/\\(.)/gs, '$1');
  return words
    .map((text) =>
      text.replace(/\\(.)|(["'])((?:\\.|(?!\2).)*)\2/gs, (_, char, __, quoted) => char ?? unescaped(quoted)),
    )
    .flatMap((text) => expanded(text, depth + 1));
}

export function itemsOf(args: string[]): Item[] {
  const items: Item[] = [];
  for (let word, rest = args.flatMap((each) => expanded(each)); (word = rest.shift()) !== undefined;) {
    const given = word;
    const option =
      SEPARATE.find((known) => given === known) ?? [...JOINED, ...SHORT].find((known) => given.startsWith(known));
    const dependencies = /^-Wp,(-MM?D),([^,]+)$/.exec(word);
    if (option) items.push({ option, value: word.slice(option.length) || rest.shift() });
    else if (dependencies) items.push({ option: dependencies[1] }, { option: '-MF', value: dependencies[2] });
    else if (word.startsWith('-Wl,'))
      items.push(
        ...word
          .split(',')
          .slice(1)
          .flatMap((each) => expanded(each))
          .map((value) => ({ option: FOR_LINKER, value })),
      );
    else items.push(word.startsWith('-') && word !== '-' ? { option: word } : { value: word });
  }
  return items;
}

export function wordsOf(items: Item[]): string[] {
  return items.flatMap(({ option, value }) =>
    option === '-l' && value ? [option + value] : [option ?? [], value ?? []].flat(),
  );
}

export const valuesOf = (items: Item[], option: string | undefined): string[] =>
  items.flatMap((item) => (item.option === option ? (item.value ?? []) : []));

export const hasAny = (items: Item[], ...options: string[]): boolean =>
  items.some(({ option }) => options.includes(option ?? ''));

export const links = (items: Item[]): boolean => !hasAny(items, '-c', '-S', '-E', '-M', '-MM', '-fsyntax-only');
