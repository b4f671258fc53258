// WASI's calls on descriptors and paths, with plain values in place of pointers. Each checks its rights and arguments,
// and returns a number or the bytes that the program is to get.
//
// A call that the file could never serve fails as on Linux. One that only lacks its right is ENOTCAPABLE.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { Writer } from '../binary/bytes.js';
import { bytesOfLatin1 } from '../common/text.js';
import { Descriptors } from './descriptors.js';
import { Device, deviceAt } from './devices.js';
import { failWith } from './errno.js';
import { OpenDirectory } from './folder.js';
import { type Awaitable, nowInNanoseconds, OpenFile, type Stat, type Times } from './open-file.js';
import {
  linkAt,
  makeDirectoryAt,
  makeLinkAt,
  openAt,
  readLinkAt,
  removeDirectoryAt,
  removeFileAt,
  renameAt,
  setTimesAt,
  statAt,
} from './paths.js';
import { ALL_RIGHTS, rightsFor, WRITING } from './rights.js';

const ALL_FLAGS = 2 * wasi.FDFLAGS_SYNC - 1;
const ALL_TIME_FLAGS = 2 * wasi.FSTFLAGS_MTIM_NOW - 1;
const DIRENT_SIZE = 24;

/** What `channel` answers, as words. */
export enum Channel {
  /** -1 if every transfer goes through the supervisor. */
  HostFd,
  Type,
  Flags,
}

const bytesOf = ({ buffer }: BigUint64Array | Int32Array): Uint8Array => new Uint8Array(buffer);
const quads = (...values: (bigint | number)[]): Uint8Array => bytesOf(BigUint64Array.from(values, BigInt));

function filestatOf({ dev, ino, type, nlink, size, atim, mtim, ctim }: Stat): Uint8Array {
  return quads(dev, ino, type, nlink, size, atim, mtim, ctim);
}

function sizeFrom(value: bigint): number {
  if (value < 0n) failWith(wasi.ERRNO_INVAL);
  return value > Number.MAX_SAFE_INTEGER ? failWith(wasi.ERRNO_FBIG) : Number(value);
}

function timesFrom(atim: bigint, mtim: bigint, flags: number): Times {
  const choose = (given: bigint, bits: number): bigint | null => {
    if (!(bits & wasi.FSTFLAGS_ATIM_NOW)) return bits & wasi.FSTFLAGS_ATIM ? BigInt.asUintN(64, given) : null;
    return bits & wasi.FSTFLAGS_ATIM ? failWith(wasi.ERRNO_INVAL) : nowInNanoseconds();
  };
  return flags & ~ALL_TIME_FLAGS ? failWith(wasi.ERRNO_INVAL) : [choose(atim, flags), choose(mtim, flags >> 2)];
}

/** As many entries from `cookie` on as begin within `room` bytes, cut to that. */
function entriesOf(directory: OpenDirectory, cookie: bigint, room: number): Uint8Array {
  const [folder, output] = [directory.folder(), new Writer()];
  if (cookie === 0n || !directory.listing)
    directory.listing = directory.stat().nlink ? ['.', '..', ...folder.names()] : [];
  const { listing } = directory;
  for (let at = Number(BigInt.asUintN(64, cookie)); at < listing.length && output.length < room; at++) {
    const [name, stat] = [listing[at], folder.stat(listing[at])];
    if (!stat) continue;
    const head = quads(at + 1, stat.ino, BigInt(name.length) | (BigInt(stat.type) << 32n));
    output.copy(head, 0, DIRENT_SIZE).copy(bytesOfLatin1(name));
  }
  return output.result().subarray(0, room);
}

export class FileCalls {
  constructor(private readonly descriptors: Descriptors) {}

  #file(fd: number, rights: number): OpenFile {
    const descriptor = this.descriptors.get(fd);
    return rights & ~descriptor.rights ? failWith(wasi.ERRNO_NOTCAPABLE) : descriptor.file;
  }

  #directory(fd: number, rights: number): OpenDirectory {
    const descriptor = rights === wasi.RIGHTS_FD_READDIR ? this.descriptors.get(fd) : this.descriptors.getStart(fd);
    if (!(descriptor.file instanceof OpenDirectory)) failWith(wasi.ERRNO_NOTDIR);
    return rights & ~descriptor.rights ? failWith(wasi.ERRNO_NOTCAPABLE) : descriptor.file;
  }

  #forTransfer(fd: number, writes: boolean, isPositioned: boolean): OpenFile {
    const { nature } = this.descriptors.get(fd).file;
    if (nature.type === wasi.FILETYPE_DIRECTORY) failWith(writes ? wasi.ERRNO_BADF : wasi.ERRNO_ISDIR);
    if (isPositioned && !nature.seeks) failWith(wasi.ERRNO_SPIPE);
    if (!(writes ? nature.writes : nature.reads)) failWith(wasi.ERRNO_BADF);
    return this.#file(
      fd,
      (writes ? wasi.RIGHTS_FD_WRITE : wasi.RIGHTS_FD_READ) | (isPositioned ? wasi.RIGHTS_FD_SEEK : 0),
    );
  }

  /** Whether and how a worker may make such transfers. It holds until the process changes its descriptors. */
  async channel(fd: number, writes: boolean, isPositioned: boolean): Promise<Uint8Array> {
    const file = this.#forTransfer(fd, writes, isPositioned);
    return bytesOf(Int32Array.of(file.hostFd ?? -1, file.nature.type, await file.flags()));
  }

  read(fd: number, length: number, position: number | null): Awaitable<Uint8Array> {
    return this.#forTransfer(fd, false, position !== null).read(length, position);
  }

  write(fd: number, bytes: Uint8Array, position: number | null): Awaitable<number> {
    return this.#forTransfer(fd, true, position !== null).write(bytes, position);
  }

  async readiness(fd: number, writing: boolean): Promise<Uint8Array> {
    return quads(await this.#file(fd, wasi.RIGHTS_POLL_FD_READWRITE).readiness(writing));
  }

  isConnected(fd: number): number {
    return Number(this.#file(fd, 0).isConnected());
  }

  requireSocket(fd: number): never {
    this.descriptors.get(fd);
    return failWith(wasi.ERRNO_NOTSOCK);
  }

  async seek(fd: number, by: bigint, whence: number): Promise<Uint8Array> {
    const { file, rights } = this.descriptors.get(fd);
    if (whence >>> 0 > wasi.WHENCE_END) failWith(wasi.ERRNO_INVAL);
    if (!file.nature.seeks && !(file instanceof OpenDirectory)) failWith(wasi.ERRNO_SPIPE);
    const onlyTells = by === 0n && whence === wasi.WHENCE_CUR && rights & wasi.RIGHTS_FD_TELL;
    return quads(await this.#file(fd, onlyTells ? 0 : wasi.RIGHTS_FD_SEEK).seek(by, whence));
  }

  advise(fd: number, offset: bigint, length: bigint, advice: number): void {
    const { nature } = this.#file(fd, wasi.RIGHTS_FD_ADVISE);
    if (nature.type === wasi.FILETYPE_SOCKET_STREAM) failWith(wasi.ERRNO_SPIPE);
    if (offset < 0n || length < 0n || advice >>> 0 > wasi.ADVICE_NOREUSE) failWith(wasi.ERRNO_INVAL);
  }

  async allocate(fd: number, offset: bigint, length: bigint): Promise<void> {
    const { nature } = this.descriptors.get(fd).file;
    if (offset < 0n || length <= 0n) failWith(wasi.ERRNO_INVAL);
    if (!nature.writes || !nature.seeks) failWith(nature.writes ? wasi.ERRNO_SPIPE : wasi.ERRNO_BADF);
    const file = this.#file(fd, wasi.RIGHTS_FD_ALLOCATE);
    const grows = offset + length > (await file.stat()).size;
    await (grows ? file.setSize(sizeFrom(offset + length)) : file.setTimes([null, nowInNanoseconds()]));
  }

  setSize(fd: number, size: bigint): Awaitable<void> {
    const { file } = this.descriptors.get(fd);
    if (!file.nature.writes && !(file instanceof OpenDirectory)) failWith(wasi.ERRNO_INVAL);
    return this.#file(fd, wasi.RIGHTS_FD_FILESTAT_SET_SIZE).setSize(sizeFrom(size));
  }

  /** The C library takes the right to `fd_datasync` from a file that is only read, where Linux allows the call. */
  sync(fd: number, dataOnly: boolean): Awaitable<void> {
    const mayData = dataOnly && this.descriptors.get(fd).rights & wasi.RIGHTS_FD_DATASYNC;
    return this.#file(fd, mayData ? 0 : wasi.RIGHTS_FD_SYNC).sync();
  }

  async describe(fd: number): Promise<Uint8Array> {
    const { file, rights, inheriting } = this.descriptors.getDescribed(fd);
    return quads(file.nature.type | ((await file.flags()) << 16), rights, inheriting);
  }

  /** As with F_SETFL, the flags for synchronous writes stay as they were opened. */
  async setFlags(fd: number, flags: number): Promise<void> {
    const [file, changeable] = [
      this.#file(fd, wasi.RIGHTS_FD_FDSTAT_SET_FLAGS),
      wasi.FDFLAGS_APPEND | wasi.FDFLAGS_NONBLOCK,
    ];
    if (flags & ~ALL_FLAGS) failWith(wasi.ERRNO_INVAL);
    await file.setFlags(((await file.flags()) & ~changeable) | (flags & changeable));
  }

  setRights(fd: number, rights: bigint, inheriting: bigint): void {
    const old = this.descriptors.get(fd);
    if (rights & ~BigInt(old.rights) || inheriting & ~BigInt(old.inheriting)) failWith(wasi.ERRNO_NOTCAPABLE);
    this.descriptors.put(fd, { ...old, rights: Number(rights), inheriting: Number(inheriting) });
  }

  async stat(fd: number): Promise<Uint8Array> {
    return filestatOf(await this.#file(fd, wasi.RIGHTS_FD_FILESTAT_GET).stat());
  }

  setTimes(fd: number, atim: bigint, mtim: bigint, flags: number): Awaitable<void> {
    return this.#file(fd, wasi.RIGHTS_FD_FILESTAT_SET_TIMES).setTimes(timesFrom(atim, mtim, flags));
  }

  givenName(fd: number): Uint8Array {
    const { file, isGiven } = this.descriptors.getStart(fd);
    return isGiven ? bytesOfLatin1((file as OpenDirectory).tree.name) : failWith(wasi.ERRNO_BADF);
  }

  list(fd: number, room: number, cookie: bigint): Uint8Array {
    return entriesOf(this.#directory(fd, wasi.RIGHTS_FD_READDIR), cookie, room);
  }

  close(fd: number): void {
    this.descriptors.get(fd);
    this.descriptors.put(fd, undefined);
  }

  renumber(from: number, to: number): void {
    const [descriptor] = [from, to].map((fd) => this.descriptors.get(fd));
    this.descriptors.put(to, descriptor);
    if (from !== to) this.descriptors.put(from, undefined);
  }

  /** To the lowest free number from `to` up, unless it is to be `exactly` that. */
  duplicate(fd: number, to: number, exactly: boolean): number {
    const descriptor = this.descriptors.get(fd);
    if (exactly && fd === to) return fd;
    if (!exactly && to < 0) failWith(wasi.ERRNO_INVAL);
    const number = exactly ? to : this.descriptors.vacancy(to, descriptor.file instanceof OpenDirectory);
    return this.descriptors.put(number, { ...descriptor, isGiven: false });
  }

  /** `how` holds WASI's `oflags`. Returns the descriptor, and the answer to `isConnected`. */
  open(
    fd: number,
    follows: boolean,
    path: string,
    how: number,
    base: bigint,
    inherited: bigint,
    flags: number,
  ): [number, number] {
    const has = (bit: number): boolean => (how & bit) !== 0;
    const [creates, truncates] = [has(wasi.OFLAGS_CREAT), has(wasi.OFLAGS_TRUNC)];
    const needed = (creates ? wasi.RIGHTS_PATH_CREATE_FILE : 0) | (truncates ? wasi.RIGHTS_PATH_FILESTAT_SET_SIZE : 0);
    const directory = this.#directory(fd, wasi.RIGHTS_PATH_OPEN | needed);
    const [rights, inheriting] = [base, inherited].map((given) => Number(given & BigInt(ALL_RIGHTS)));
    if ((rights | inheriting) & ~this.descriptors.getStart(fd).inheriting) failWith(wasi.ERRNO_NOTCAPABLE);
    if (how >= 2 * wasi.OFLAGS_TRUNC || flags & ~ALL_FLAGS || (creates && has(wasi.OFLAGS_DIRECTORY)))
      failWith(wasi.ERRNO_INVAL);
    const numbers = [false, true].map((forDirectory) => this.descriptors.vacancy(0, forDirectory));
    const writes = (rights & WRITING) !== 0;
    const reads = !writes || (rights & wasi.RIGHTS_FD_READ) !== 0;
    const wants = { directory: has(wasi.OFLAGS_DIRECTORY), writing: (rights & wasi.RIGHTS_FD_WRITE) !== 0 };
    const opening = { reads, writes, creates, exclusive: has(wasi.OFLAGS_EXCL), truncates, flags };
    const device = deviceAt(directory, this.descriptors.getStart(fd).isGiven, path);
    if (device && (wants.directory || (creates && opening.exclusive)))
      failWith(wants.directory ? wasi.ERRNO_NOTDIR : wasi.ERRNO_EXIST);
    const file = device ? new Device(device, reads, writes) : openAt([directory, path], follows, wants, opening);
    if (file instanceof OpenDirectory) file.setFlags(flags);
    const number = numbers[Number(file instanceof OpenDirectory)];
    const passesOn = file instanceof OpenDirectory ? inheriting : 0;
    this.descriptors.put(number, { file, rights: rights & rightsFor(file.nature), inheriting: passesOn });
    return [number, this.isConnected(number)];
  }

  statAt(fd: number, follows: boolean, path: string): Uint8Array {
    const directory = this.#directory(fd, wasi.RIGHTS_PATH_FILESTAT_GET);
    const device = deviceAt(directory, this.descriptors.getStart(fd).isGiven, path);
    return filestatOf(device ? new Device(device).stat() : statAt([directory, path], follows));
  }

  setTimesAt(fd: number, follows: boolean, path: string, atim: bigint, mtim: bigint, flags: number): void {
    setTimesAt([this.#directory(fd, wasi.RIGHTS_PATH_FILESTAT_SET_TIMES), path], follows, timesFrom(atim, mtim, flags));
  }

  readLink(fd: number, path: string): Uint8Array {
    return bytesOfLatin1(readLinkAt([this.#directory(fd, wasi.RIGHTS_PATH_READLINK), path]));
  }

  makeDirectory(fd: number, path: string): void {
    makeDirectoryAt([this.#directory(fd, wasi.RIGHTS_PATH_CREATE_DIRECTORY), path]);
  }

  makeLink(fd: number, path: string, target: string): void {
    makeLinkAt([this.#directory(fd, wasi.RIGHTS_PATH_SYMLINK), path], target);
  }

  link(fd: number, follows: boolean, path: string, toFd: number, toPath: string): void {
    const from = this.#directory(fd, wasi.RIGHTS_PATH_LINK_SOURCE);
    linkAt([from, path], follows, [this.#directory(toFd, wasi.RIGHTS_PATH_LINK_TARGET), toPath]);
  }

  rename(fd: number, path: string, toFd: number, toPath: string): void {
    const from = this.#directory(fd, wasi.RIGHTS_PATH_RENAME_SOURCE);
    renameAt([from, path], [this.#directory(toFd, wasi.RIGHTS_PATH_RENAME_TARGET), toPath]);
  }

  removeFile(fd: number, path: string): void {
    removeFileAt([this.#directory(fd, wasi.RIGHTS_PATH_UNLINK_FILE), path]);
  }

  removeDirectory(fd: number, path: string): void {
    removeDirectoryAt([this.#directory(fd, wasi.RIGHTS_PATH_REMOVE_DIRECTORY), path]);
  }
}
