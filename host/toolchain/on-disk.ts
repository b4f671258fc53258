// The packaged compiler at work on the host's files. It sees only files in memory, so those that a command names, and the
// headers that they include, are copied in under one prefix, and what it makes is copied out.

import * as fs from 'node:fs';
import { dirname, join, parse, resolve, sep } from 'node:path';
import { Writer } from '../binary/bytes.js';
import { bytesOfLatin1, decodeText, encodeText, latin1Of } from '../common/text.js';
import { hasInput, isFile } from './adapting.js';
import { FOR_LINKER, hasAny, type Item, valuesOf, wordsOf } from './command-line.js';
import { quietly, wasiFlags } from './flags.js';
import { type Files, type Listeners, OUR_FOLDER, type Packaged, runClang } from './packaged.js';

/** No program has this in its text, so it can be taken out of whatever the compiler writes. */
const PREFIX = '/.files-of-the-host';

/** The package's file system reads `..` as `.`. With this overlay, clang works out such a path before it opens it. */
const OVERLAY = `${OUR_FOLDER}/overlay.json`;
const OVERLAY_TEXT = JSON.stringify({
  version: 0,
  'redirecting-with': 'fallthrough',
  roots: [{ type: 'directory-remap', name: PREFIX, 'external-contents': PREFIX }],
});

/** Options by what their value is. */
const FOLDERS = ['-I', '-isystem', '-iquote', '-idirafter', '-L'];
const OUTPUTS = ['-o', '-MF', '-MJ'];
const INPUTS = ['-include', '-imacros', '-include-pch'];
/** A word for the linker that ends in the name of a file. */
const LINKER_FILE = /^(--?(?:Map|dependency-file|why-extract|allow-undefined-file)=)(.+)/;
/** A macro that could name a header counts as including it. */
const INCLUDES = /(?:#\s*(?:include|include_next|import|embed|define\s+\w+)|__has_include\s*\()\s*[<"]([^>"\n]+)[>"]/g;
/** The folders that exist only inside the package. */
const NOT_ON_HOST = /^\/(usr|lib|include)\//;

/** A Windows drive becomes a folder. */
const inside = (path: string): string => `${PREFIX}/${resolve(path).replace(/^\//, '').replaceAll(sep, '/')}`;
const outside = (path: string): string => path.slice(PREFIX.length + (sep === '/' ? 0 : 1));

/** The files of a folder and of those under it, as they would be at `target`. */
export function filesUnder(folder: string, target: string): Files {
  const names = (fs.readdirSync(folder, { recursive: true }) as string[]).filter((name) => isFile(join(folder, name)));
  return new Map(names.map((name) => [`${target}/${name.replaceAll(sep, '/')}`, fs.readFileSync(join(folder, name))]));
}

class Mirror {
  readonly files: Files = new Map();
  /** Where a header or a library may be. */
  readonly folders = new Set<string>();
  /** How the user wrote each path that the command names, by the path inside. */
  readonly spellings = new Map<string, string>();

  moved(path: string): string {
    const isFolder = fs.statSync(path, { throwIfNoEntry: false })?.isDirectory();
    const folder = isFolder ? path.replace(/\/*$/, '/') : path.slice(0, path.lastIndexOf('/') + 1);
    const key = `${inside(folder || '.')}/`.replace('//', '/');
    if (!this.spellings.has(key)) this.spellings.set(key, folder);
    return inside(path);
  }

  /** Each folder inside with what to show for it, the longest first. */
  get prefixes(): [inside: string, shown: string][] {
    return [...this.spellings, [`${PREFIX}/`, '/'] as [string, string]].sort(([a], [b]) => b.length - a.length);
  }

  /** Makes the folder exist if it does on the host, so that the compiler fails where it would there. */
  addFolder(path: string): void {
    if (fs.existsSync(path)) this.files.set(`${inside(path)}/`.replace('//', '/'), new Uint8Array(0));
  }

  /** With all that it may include, from the folder `from` or any of `folders`. */
  add(name: string, from?: string): void {
    for (const folder of [...(from === undefined ? [] : [from]), ...this.folders]) {
      const path = resolve(folder, name);
      if (this.files.has(inside(path)) || !isFile(path)) continue;
      // clang drops a folder that does not exist from its search, although `..` may lead out of it.
      this.addFolder(folder);
      const bytes = fs.readFileSync(path);
      this.files.set(inside(path), bytes);
      if (!bytes.includes(0)) this.addIncludes(bytes, dirname(path));
    }
  }

  addIncludes(source: Buffer, from: string): void {
    for (const [, name] of source.toString().matchAll(INCLUDES)) this.add(name, from);
  }
}

/** An item with its path moved inside. */
function translate({ option, value }: Item, mirror: Mirror): Item {
  if (value === undefined || value === '-') return { option, value };
  const [, head = '', path = value] = (option === FOR_LINKER && LINKER_FILE.exec(value)) || [];
  const isInput = option === undefined || ([...INPUTS, FOR_LINKER].includes(option) && isFile(path));
  if (INPUTS.includes(option ?? '') || isInput) mirror.add(path, '.');
  if (option === '-D') mirror.addIncludes(Buffer.from(`#define ${value.replace('=', ' ')}`), '.');
  if (FOLDERS.includes(option ?? '')) mirror.addFolder(path);
  else if (OUTPUTS.includes(option ?? '') || head) mirror.addFolder(dirname(path));
  else if (!isInput) return { option, value };
  return { option, value: head + mirror.moved(path) };
}

/** Paths in what the compiler writes, as the user knows them. Any other byte stays. */
function asOnHost(bytes: Uint8Array, mirror: Mirror, folder: string, isRule: boolean): Uint8Array {
  const spelled = (path: string): string => latin1Of(encodeText(isRule ? path.replace(/[ #]/g, '\\$&') : path));
  let text = latin1Of(bytes);
  // make would want to know how to make the package's own headers.
  if (isRule)
    text = text
      .replace(/^\/\S+:\n/gm, (rule) => (NOT_ON_HOST.test(rule) ? '' : rule))
      .replace(/(?<=[^\\] )\/\S+/g, (path) => (NOT_ON_HOST.test(path) ? '' : path))
      .replace(/^ +\\\n/gm, '');
  text = text.replace(new RegExp(`(?<=^|[ "])${OUR_FOLDER}/(?=\\S+\\.h\\b)`, 'gm'), () => spelled(`${folder}/`));
  for (const [path, shown] of mirror.prefixes) text = text.replaceAll(spelled(path), () => spelled(shown));
  return bytesOfLatin1(text);
}

function copyOut(before: Files, after: Files, shown: (bytes: Uint8Array, path: string) => Uint8Array): void {
  for (const [path, bytes] of after) {
    const old = before.get(path);
    // An output that has no name of its own is made in the compiler's current directory, which is its root.
    const target = path.startsWith(`${PREFIX}/`) ? outside(path) : parse(path).dir === '/' ? path.slice(1) : undefined;
    if (path.endsWith('/') || !target || (old && Buffer.compare(old, bytes) === 0)) continue;
    fs.writeFileSync(target, shown(bytes, path), {
      mode: /\.[dois]$/.test(target) || !bytes.includes(0) ? 0o666 : 0o777,
    });
  }
}

/** `folder` holds our headers and library. Resolves to the compiler's status. */
export async function compileOnDisk(
  packaged: Packaged,
  items: Item[],
  { folder, allowsMissing }: { folder: string; allowsMissing: boolean },
  listeners: Listeners,
): Promise<number> {
  const mirror = new Mirror();
  for (const option of FOLDERS) for (const path of valuesOf(items, option)) mirror.folders.add(path);
  const words = wordsOf(items.map((item) => translate(item, mirror)));
  if (listeners.stdin) mirror.addIncludes(Buffer.from(listeners.stdin), '.');
  const ours = filesUnder(folder, OUR_FOLDER).set(OVERLAY, encodeText(OVERLAY_TEXT));
  const more = [
    ...[
      '-ivfsoverlay',
      OVERLAY,
      ...mirror.prefixes.toReversed().map(([path, shown]) => `-ffile-prefix-map=${path}=${shown}`),
    ],
    // Standard input counts as a file in the current directory.
    ...(listeners.stdin ? ['-iquote', mirror.moved('.')] : []),
  ];
  const all = hasInput(items) ? [...words, ...quietly(more), ...wasiFlags(OUR_FOLDER, allowsMissing)] : words;
  const rules = valuesOf(items, '-MF').map(inside);
  const shown = (bytes: Uint8Array, path = ''): Uint8Array => {
    const isRule = rules.includes(path) || path.endsWith('.d') || hasAny(items, '-M', '-MM');
    return bytes.includes(0) ? bytes : asOnHost(bytes, mirror, folder, isRule);
  };
  for (;;) {
    const [files, heard] = [new Map([...ours, ...mirror.files]), [new Writer(), new Writer()]];
    const [stdout, stderr] = heard.map((text) => (bytes: Uint8Array) => void text.copy(bytes));
    const outcome = await runClang(packaged, all, files, { stdout, stderr, stdin: listeners.stdin });
    const [output, messages] = heard.map((text) => text.result());
    // A header that a macro names is found only when the compiler misses it.
    const [known, missed] = [
      mirror.files.size,
      /^(.*):\d+:\d+: fatal error: '(.*)' file not found/m.exec(decodeText(messages)),
    ];
    if (missed) mirror.add(missed[2], dirname(outside(missed[1])));
    if (mirror.files.size > known) continue;
    listeners.stdout(shown(output));
    listeners.stderr(asOnHost(messages, mirror, folder, false));
    if (outcome.status === 0) copyOut(files, outcome.files, shown);
    return outcome.status;
  }
}
