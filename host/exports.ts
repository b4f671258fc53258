// The kernel module's exports. assembly/calls/ documents them.

type Handle = [task: number, serial: number];

export interface KernelExports {
  configure(maySleep: boolean, timeout: number, zero: 0): void;
  boot(maxPages: number, residentBudget: number, manPage: boolean, hashSeed: number): void;
  joinThread(slot: number, generation: number): void;
  describeThread(): void;
  becomeThread(slot: number, generation: number): void;
  isUnused(slot: number, generation: number): number;
  replyAddress(): number;
  share(): void;
  reap(slot: number, generation: number): void;
  reclaim(pages: number): number;
  check(): void;

  beginSnapshot(): void;
  continueSnapshot(): void;
  endSnapshot(): void;
  restore(section: number, row: number): number;
  endRestore(lastPid: number): void;

  spawn(pid: number, abi: number): void;
  findProcess(pid: number): void;
  fork(...args: [...Handle, pid: number, watched: boolean]): void;
  exec(...args: Handle): void;
  exit(...args: Handle): void;
  requireAlive(...args: Handle): void;
  setCredentials(...args: Handle): void;
  identity(...args: [...Handle, which: number]): number;
  watchMappings(...args: Handle): void;
  unshare(...args: [...Handle, flags: number]): number;
  setns(...args: [...Handle, ...Handle, flags: number]): number;

  segments(...args: Handle): void;
  mappings(...args: Handle): void;
  pageStates(...args: [...Handle, id: number]): number;
  getSysctl(...args: [...Handle, name: number]): bigint;
  openSysctl(...args: [...Handle, name: number]): number;
  setSysctl(...args: [...Handle, name: number, value: bigint, negative: boolean]): number;
  getIdFile(...args: [...Handle, pid: number, file: number]): number;
  setIdFile(...args: [...Handle, pid: number, file: number, value: number]): number;

  shmget(...args: [...Handle, key: number, sizeLow: number, sizeHigh: number, flags: number]): number;
  shmat(...args: [...Handle, id: number, low: number, high: number, flags: number, rehearsal: number]): number;
  shmdt(...args: [...Handle, low: number, high: number]): number;
  munmap(...args: [...Handle, address: number, length: number]): number;
  mprotect(...args: [...Handle, address: number, length: number, prot: number]): number;
  stat(...args: [...Handle, id: number, command: number]): number;
  statForGuest(...args: [...Handle, id: number, command: number, address: number]): number;
  narrowStatIds(): number;
  set(...args: [...Handle, id: number, uid: number, gid: number, mode: number]): number;
  control(...args: [...Handle, id: number, command: number]): number;
  describeLimits(...args: Handle): number;
  describeUsage(...args: Handle): number;

  isAttached(...args: [...Handle, address: number, length: number]): number;
  locate(...args: [...Handle, address: number, length: number, write: number]): number;
  touch(...args: [...Handle, address: number, length: number, write: boolean]): void;
  reach(...args: [...Handle, address: number, length: number, write: boolean]): number;
  translate(...args: [...Handle, address: number, write: number]): number;
  translateByPid: (pid: number, address: bigint, write: number) => number;

  bindGuest(...args: Handle): void;
  locateForGuest(address: number, length: number, write: number): number;
  copyWithin(to: number, from: number, length: number): void;
  trap(): never;
}
