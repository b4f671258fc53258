// A tree in memory, from a caller's map of paths to bytes and back.

import { isBytes, wrongType } from '../../common/arguments.js';
import { bytesOfLatin1, decodeText, encodeText, latin1Of } from '../../common/text.js';
import { Errno } from '../errno.js';
import { OpenDirectory } from '../folder.js';
import { MemoryDirectory } from './backend.js';
import { CAPACITY, DirectoryNode, FileNode, Volume } from './nodes.js';

export type FileMap = Map<string, Uint8Array>;

/** In a name that is not UTF-8, each byte from 0x80 up stands as the lone surrogate this much above it. */
const ESCAPE = 0xdc00;
const shifted = (by: number) => (char: string) => String.fromCharCode(char.charCodeAt(0) + by);

function nameOf(text: string): string {
  return text.replace(/\p{Cs}|\P{Cs}+/gu, (part) =>
    /^[\udc80-\udcff]$/u.test(part) ? shifted(-ESCAPE)(part) : latin1Of(encodeText(part)),
  );
}

function textOf(name: string): string {
  const text = decodeText(bytesOfLatin1(name));
  return nameOf(text) === name ? text : name.replace(/[\x80-\xff]/g, shifted(ESCAPE));
}

export class MemoryTree {
  readonly #root = new DirectoryNode(new Volume());

  /** A path that ends in a slash is a directory. Throws if the map is no such tree. */
  constructor(private readonly files: FileMap) {
    this.#root.count(1, 0);
    try {
      for (const [path, bytes] of files) this.#put(path, bytes);
      if (!this.#root.entries.has('tmp')) this.#put('/tmp/', new Uint8Array(0));
    } catch (error) {
      throw error instanceof Errno ? new RangeError(`files may take at most ${CAPACITY >> 20} MiB`) : error;
    }
  }

  #put(path: string, bytes: Uint8Array): void {
    const names = typeof path === 'string' ? nameOf(path).split('/') : [];
    const last = names.pop() ?? '';
    const isValid = (name: string): boolean => /^[^\0]{1,255}$/.test(name) && name !== '.' && name !== '..';
    if (names.shift() !== '' || !names.every(isValid) || (last !== '' && !isValid(last)))
      throw wrongType('each path in files', 'absolute, with names of at most 255 bytes and no . or ..', path);
    if (!isBytes(bytes)) throw wrongType(`the content of ${path} in files`, 'a Uint8Array', bytes);
    const clash = (): never => {
      throw new TypeError(`files: ${path} makes one name both a file and a directory`);
    };
    let directory = this.#root;
    for (const name of names) {
      const next = directory.entries.get(name) ?? directory.add(name, new DirectoryNode(directory.volume));
      directory = next instanceof DirectoryNode ? next : clash();
    }
    if (last === '') return;
    const file = directory.entries.has(last) ? clash() : directory.add(last, new FileNode(directory.volume));
    file.resize(bytes.length);
    file.write(bytes, 0);
  }

  /** Writes a file in the root. One that is there keeps its inode, and whatever else has that name stays as it is. */
  write(name: string, bytes: Uint8Array): void {
    const root = this.#root;
    const node = root.entries.get(nameOf(name)) ?? root.add(nameOf(name), new FileNode(root.volume));
    if (!(node instanceof FileNode)) return;
    node.resize(bytes.length);
    node.write(bytes, 0);
  }

  open(): OpenDirectory {
    return new MemoryDirectory(this.#root, '/');
  }

  /** Makes the map hold the tree's files, and those of the directories that it named which are still there. */
  store(): void {
    const named = new Set(this.files.keys());
    this.files.clear();
    const directories = new Map([['/', this.#root]]);
    for (const [path, directory] of directories) {
      if (named.has(path)) this.files.set(path, new Uint8Array(0));
      for (const [name, node] of directory.entries) {
        if (node instanceof DirectoryNode) directories.set(`${path}${textOf(name)}/`, node);
        // A file's several names share its bytes, so that links cannot multiply the limit.
        if (node instanceof FileNode)
          this.files.set(path + textOf(name), node.names > 1 ? node.bytes : node.bytes.slice());
      }
    }
  }
}
