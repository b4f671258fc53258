// Open files and folders over the nodes of a tree in memory.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { failWith } from '../errno.js';
import { type Folder, OpenDirectory, type Opening, type Tree } from '../folder.js';
import { offsetAfter, OpenFile, type Stat, type Times } from '../open-file.js';
import { DirectoryNode, FileNode, Inode, LinkNode } from './nodes.js';

class MemoryFile extends OpenFile {
  #offset = 0;

  constructor(
    private readonly node: FileNode,
    { reads, writes, flags }: Opening,
  ) {
    super({ type: node.type, reads, writes, seeks: true });
    this.setFlags(flags);
    node.count(0, 1);
  }

  protected override close(): void {
    this.node.count(0, -1);
  }

  override readiness(): number {
    return Math.max(this.node.size - this.#offset, 0);
  }

  override read(length: number, position: number | null): Uint8Array {
    const start = position ?? this.#offset;
    const bytes = this.node.bytes.slice(start, start + length);
    if (position === null) this.#offset += bytes.length;
    return bytes;
  }

  /** As on Linux, a file that appends does so even when it is given a position. */
  override write(bytes: Uint8Array, position: number | null): number {
    const start = (this.flags() as number) & wasi.FDFLAGS_APPEND ? this.node.size : (position ?? this.#offset);
    const written = this.node.write(bytes, start);
    if (position === null && written > 0) this.#offset = start + written;
    return written;
  }

  override seek(by: bigint, whence: number): bigint {
    return BigInt((this.#offset = offsetAfter(by, whence, this.#offset, this.node.size)));
  }

  override setSize(size: number): void {
    this.node.resize(size);
  }

  override setTimes(times: Times): void {
    this.node.setTimes(times);
  }

  override sync(): void {}

  stat(): Stat {
    return this.node.stat();
  }
}

export class MemoryDirectory extends OpenDirectory {
  constructor(
    private readonly node: DirectoryNode,
    tree: Tree | string,
  ) {
    super(tree);
  }

  folder(): Folder {
    return new MemoryFolder(this.node);
  }
}

class MemoryFolder implements Folder {
  constructor(private readonly node: DirectoryNode) {}

  #find<T extends Inode>(name: string): T {
    return (name === '.' ? this.node : name === '..' ? this.node.parent : this.node.entries.get(name)) as T;
  }

  stat(name: string): Stat | undefined {
    return this.#find(name)?.stat();
  }

  enter(name: string): Folder {
    return new MemoryFolder(this.#find(name));
  }

  names(): string[] {
    return [...this.node.entries.keys()];
  }

  readLink(name: string): string {
    return this.#find<LinkNode>(name).target;
  }

  locate(): undefined {}

  openDirectory(name: string, tree: Tree): OpenDirectory {
    return new MemoryDirectory(this.#find(name), tree);
  }

  openFile(name: string, opening: Opening): OpenFile {
    const node = this.#find<FileNode>(name) ?? this.node.add(name, new FileNode(this.node.volume));
    if (opening.truncates) node.resize(0);
    return new MemoryFile(node, opening);
  }

  setTimes(name: string, times: Times): void {
    this.#find(name).setTimes(times);
  }

  makeDirectory(name: string): void {
    this.node.add(name, new DirectoryNode(this.node.volume));
  }

  makeLink(name: string, target: string): void {
    this.node.add(name, new LinkNode(this.node.volume, target));
  }

  link(name: string, { node: to }: MemoryFolder, toName: string): void {
    const node = this.#find(name);
    if (node instanceof DirectoryNode && to.names > 0) failWith(wasi.ERRNO_PERM);
    to.add(toName, node);
  }

  rename(name: string, { node: to }: MemoryFolder, toName: string): void {
    const [node, replaced] = [this.#find(name), to.entries.get(toName)];
    if (to.names === 0) failWith(wasi.ERRNO_NOENT);
    if (node instanceof DirectoryNode && node.holds(to)) failWith(wasi.ERRNO_INVAL);
    if (replaced instanceof DirectoryNode && replaced.holds(this.node)) failWith(wasi.ERRNO_NOTEMPTY);
    if (node === replaced) return;
    if (replaced && node instanceof DirectoryNode !== replaced instanceof DirectoryNode)
      failWith(node instanceof DirectoryNode ? wasi.ERRNO_NOTDIR : wasi.ERRNO_ISDIR);
    if (replaced instanceof DirectoryNode && replaced.entries.size > 0) failWith(wasi.ERRNO_NOTEMPTY);
    if (replaced) to.remove(toName);
    to.place(toName, this.node.take(name));
  }

  removeFile(name: string): void {
    this.node.remove(name);
  }

  removeDirectory(name: string): void {
    if (this.#find<DirectoryNode>(name).entries.size > 0) failWith(wasi.ERRNO_NOTEMPTY);
    this.node.remove(name);
  }
}
