// The packaged compiler at work on the host's files. It sees only files in memory, so those that a command names, and the
// headers that they include, are copied in under one prefix, and what it makes is copied out.

import * as fs from 'node:fs';
import { dirname, isAbsolute, join, parse, resolve, sep } from 'node:path';
import { Writer } from '../binary/bytes.js';
import { decodeText, encodeText } from '../common/text.js';
import { wasiFlags } from './flags.js';
import { type Files, type Listeners, OUR_FOLDER, type Packaged, runClang } from './packaged.js';

const PREFIX = '/host';

/** The package's file system reads `..` as `.`. With this overlay, clang works out such a path before it opens it. */
const OVERLAY = `${OUR_FOLDER}/overlay.json`;
const OVERLAY_TEXT = JSON.stringify({
  version: 0,
  'redirecting-with': 'fallthrough',
  roots: [{ type: 'directory-remap', name: PREFIX, 'external-contents': PREFIX }],
});

/** Options whose value is the next word, or may be joined to them, by what that value is. */
const FOLDERS = ['-I', '-isystem', '-iquote', '-idirafter', '-L'];
const OUTPUTS = ['-o', '-MF'];
const INPUTS = ['-include', '-imacros'];
const OTHERS = ['-x', '-D', '-U', '-l', '-MT', '-MQ', '-Xlinker', '-Xclang', '-mllvm', '-z', '-u', '-target'];

const INCLUDES = /(?:#\s*(?:include|include_next|import|embed)|__has_include\s*\()\s*[<"]([^>"\n]+)[>"]/g;

/** A Windows drive becomes a folder. */
const inside = (path: string): string => `${PREFIX}/${resolve(path).replace(/^\//, '').replaceAll(sep, '/')}`;
const outside = (path: string): string => path.slice(PREFIX.length + (sep === '/' ? 0 : 1));
const isFile = (path: string): boolean => fs.existsSync(path) && fs.statSync(path).isFile();

/** The files of a folder and of those under it, as they would be at `target`. */
export function filesUnder(folder: string, target: string): Files {
  const names = (fs.readdirSync(folder, { recursive: true }) as string[]).filter((name) => isFile(join(folder, name)));
  return new Map(names.map((name) => [`${target}/${name.replaceAll(sep, '/')}`, fs.readFileSync(join(folder, name))]));
}

class Mirror {
  readonly files: Files = new Map();
  /** Where a header or a library may be. */
  readonly folders = new Set(['.']);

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

/** The arguments with their paths moved inside, and the files that they name. */
function translate(args: string[], mirror: Mirror): { words: string[]; inputs: string[] } {
  const [words, inputs, rest] = [[] as string[], [] as string[], [...args]];
  for (let word; (word = rest.shift()) !== undefined;) {
    const given = word;
    const option = [...FOLDERS, ...OUTPUTS, ...INPUTS, ...OTHERS].find((known) =>
      OTHERS.includes(known) && known.length > 2 ? given === known : given.startsWith(known),
    );
    const value = option === undefined ? word : word.slice(option.length) || (rest.shift() ?? '');
    if (option === undefined && word.startsWith('-')) {
      words.push(word);
    } else if (option === undefined || (INPUTS.includes(option) && isFile(value))) {
      inputs.push(value);
      words.push(...(option ? [option] : []), inside(value));
    } else if (FOLDERS.includes(option) || (OUTPUTS.includes(option) && value !== '-')) {
      if (FOLDERS.includes(option)) mirror.folders.add(value);
      mirror.addFolder(FOLDERS.includes(option) ? value : dirname(value));
      words.push(option, inside(value));
    } else {
      if (option === '-l' || INPUTS.includes(option)) inputs.push(option === '-l' ? `lib${value}.a` : value);
      words.push(...(option === '-l' ? [option + value] : [option, value]));
    }
  }
  return { words, inputs };
}

/** Paths in the compiler's messages and lists of dependencies, as the user knows them. */
function asOnHost(text: string): string {
  const here = `${inside('.')}/`.replace('//', '/');
  return text
    .replaceAll(here, '')
    .replaceAll(here.replaceAll(' ', '\\ '), '')
    .replace(/(^|[\s'"])\/host\//g, '$1/');
}

function copyOut(before: Files, after: Files): void {
  for (const [path, bytes] of after) {
    const old = before.get(path);
    // An output that has no name of its own is made in the compiler's current directory, which is its root.
    const target = path.startsWith(`${PREFIX}/`) ? outside(path) : parse(path).dir === '/' ? path.slice(1) : undefined;
    if (path.endsWith('/') || !target || (old && Buffer.compare(old, bytes) === 0)) continue;
    fs.writeFileSync(target, /\.d$/.test(target) ? asOnHost(decodeText(bytes)) : bytes, {
      mode: /\.[dois]$/.test(target) ? 0o666 : 0o777,
    });
  }
}

/** `folder` holds our headers and library. Resolves to the compiler's status. */
export async function compileOnDisk(
  packaged: Packaged,
  args: string[],
  folder: string,
  listeners: Listeners,
): Promise<number> {
  const mirror = new Mirror();
  const { words, inputs } = translate(args, mirror);
  for (const name of inputs) mirror.add(name, isAbsolute(name) ? undefined : '.');
  if (listeners.stdin) mirror.addIncludes(Buffer.from(listeners.stdin), '.');
  const ours = filesUnder(folder, OUR_FOLDER).set(OVERLAY, encodeText(OVERLAY_TEXT));
  const overlay = ['--start-no-unused-arguments', '-ivfsoverlay', OVERLAY, '--end-no-unused-arguments'];
  const all = [
    ...words,
    ...overlay,
    `-ffile-prefix-map=${inside('.')}/=`,
    '-iquote',
    inside('.'),
    ...wasiFlags(OUR_FOLDER),
  ];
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
    listeners.stdout(output.includes(0) ? output : encodeText(asOnHost(decodeText(output))));
    listeners.stderr(encodeText(asOnHost(decodeText(messages))));
    if (outcome.status === 0) copyOut(files, outcome.files);
    return outcome.status;
  }
}
