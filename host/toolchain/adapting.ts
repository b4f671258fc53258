// From a command line that was written for Linux's cc to those that clang for WASI needs.

import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join, parse } from 'node:path';
import { FOR_LINKER, hasAny, type Item, itemsOf, links, valuesOf } from './command-line.js';
import { quietly } from './flags.js';
import { CPLUSPLUS, isSource } from './languages.js';
import { weakenZeros, withIndex } from './objects.js';

/** WASI has no use for these. clang would take `-pthread` to mean shared memory. */
const NEEDLESS =
  /^-(pthread|rdynamic|m32|m64|f(PIC|pic|PIE|pie|common)|(no-)?pie|m(arch|tune)=.*|f(stack-protector|stack-clash-protection|cf-protection).*|-allow-missing)$/;
/** WASI has these in its C library. */
const NEEDLESS_LIBRARY = /^(pthread|rt|dl|stdc\+\+)$/;
/** These are about shared libraries, the layout of ELF, or an order that this linker does not need. */
const NEEDLESS_FOR_LINKER =
  /^(--?((no-)?as-needed|(start|end)-group|export-dynamic|no-undefined|(sort|warn)-common|(en|dis)able-new-dtags|(hash-style|rpath(-link)?|build-id)(=.*)?|B(static|dynamic|symbolic.*))|-[()E])$/;
const NEEDLESS_KEYWORD = /^((no)?relro|now|lazy|defs|noexecstack)$/;

/** What an object that was C++ asks of its library. */
const NEEDS_LIBRARY = /_Z(NSt|NKSt|St|n[wa]|d[la]|TV)|__cxa_(guard|pure)/;

export const isFile = (path: string): boolean => existsSync(path) && statSync(path).isFile();

export interface Request {
  items: Item[];
  usesCPlusPlus: boolean;
  allowsMissing: boolean;
  hasCommons: boolean;
}

function withoutNeedless(items: Item[]): Item[] {
  const linkerWord = (i: number): string => (items[i]?.option === FOR_LINKER && items[i].value) || '';
  return items.filter(({ option = '', value = '' }, i) => {
    if (option === '-l') return !NEEDLESS_LIBRARY.test(value);
    if (option === '-z') return !NEEDLESS_KEYWORD.test(value);
    if (option !== FOR_LINKER) return !NEEDLESS.test(option);
    if (value === '-z' || linkerWord(i - 1) === '-z')
      return !NEEDLESS_KEYWORD.test(linkerWord(i + Number(value === '-z')));
    return !NEEDLESS_FOR_LINKER.test(value) && !/^--?rpath(-link)?$/.test(linkerWord(i - 1));
  });
}

/** A library in one of the user's folders becomes its path. An older linker does not know `-l:NAME`. */
function withLibrariesFound(given: Item[]): Item[] {
  const items = given.flatMap((item) =>
    item.option === FOR_LINKER && /^-[lL]./.test(item.value ?? '') ? itemsOf([item.value as string]) : item,
  );
  return items.map((item) => {
    const name =
      item.option === '-l' && item.value && (item.value[0] === ':' ? item.value.slice(1) : `lib${item.value}.a`);
    const value =
      name &&
      valuesOf(items, '-L')
        .map((folder) => join(folder, name))
        .find(isFile);
    return value ? { option: FOR_LINKER, value } : item;
  });
}

const isLinked = ({ option, value = '' }: Item): boolean =>
  (option === undefined || option === FOR_LINKER) && /\.(o|obj|a)$/.test(value) && isFile(value);

export function requestOf(args: string[]): Request {
  const given = itemsOf(args);
  const items = withoutNeedless(links(given) ? withLibrariesFound(given) : given);
  const usesCPlusPlus =
    valuesOf(given, '-l').includes('stdc++') ||
    valuesOf(given, '-x').some((language) => language.startsWith('c++')) ||
    valuesOf(given, undefined).some((file) => CPLUSPLUS.test(file)) ||
    items.some((item) => isLinked(item) && NEEDS_LIBRARY.test(readFileSync(item.value as string, 'latin1')));
  // The C++ libraries for WASI have no exceptions.
  if (usesCPlusPlus)
    items.splice(0, items.length, { option: '-fno-exceptions' }, ...items, ...itemsOf(quietly(['-lc++', '-lc++abi'])));
  return {
    items,
    usesCPlusPlus,
    allowsMissing: hasAny(given, '--allow-missing'),
    hasCommons: given.findLast(({ option = '' }) => /^-f(no-)?common$/.test(option))?.option === '-fcommon',
  };
}

/** Runs the compiler, and resolves to its status. */
export type Step = (items: Item[]) => Promise<number>;

/** For `-fcommon`. Precondition: `items` compile sources to objects. */
async function compileWithCommons(items: Item[], step: Step): Promise<number> {
  const status = await step(items);
  const named = valuesOf(items, '-o').slice(-1);
  const objects = named.length > 0 ? named : valuesOf(items, undefined).map((source) => `${parse(source).name}.o`);
  if (status === 0) for (const file of objects.filter(isFile)) writeFileSync(file, weakenZeros(readFileSync(file)));
  return status;
}

/** Makes the steps that a request takes. Most take one. */
export async function carryOut({ items, hasCommons }: Request, step: Step): Promise<number> {
  if (!links(items)) return hasCommons && hasAny(items, '-c') ? compileWithCommons(items, step) : step(items);
  let scratch: string | undefined;
  function placeFor(name: string, i: number): string {
    const folder = join((scratch ??= mkdtempSync(join(tmpdir(), 'sysvipc-'))), `${i}`);
    mkdirSync(folder);
    return join(folder, basename(name));
  }
  try {
    const linking = [...items];
    for (const [i, item] of items.entries()) {
      const { option, value = '' } = item;
      const indexed = isLinked(item) && value.endsWith('.a') && withIndex(readFileSync(value));
      if (indexed) {
        linking[i] = { option, value: placeFor(value, i) };
        writeFileSync(linking[i].value as string, indexed);
      } else if (hasCommons && option === undefined && isSource(value)) {
        linking[i] = { value: placeFor(`${parse(value).name}.o`, i) };
        const flags = items.filter((other) => other.option !== undefined && other.option !== '-o');
        const own = itemsOf(['-Qunused-arguments', '-c', value, '-o', linking[i].value as string]);
        const status = await compileWithCommons([...flags, ...own], step);
        if (status !== 0) return status;
      }
    }
    return await step(linking);
  } finally {
    if (scratch) rmSync(scratch, { recursive: true, force: true });
  }
}

/** Without an input, our flags would make clang link, where it is only asked about itself. */
export const hasInput = (items: Item[]): boolean =>
  items.some(({ option }) => option === undefined || option === '-l' || option === FOR_LINKER);
