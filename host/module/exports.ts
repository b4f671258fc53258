// The kernel module's exports, which assembly/calls/ documents. The build writes this file.

export interface KernelExports {
  narrowStatIds(): number;
  distrustLease(): void;
  useLease(at: number): void;
  becomeThread(slot: number, generation: number): void;
  describeThread(): void;
  isUnused(slot: number, generation: number): number;
  joinThread(slot: number, generation: number): void;
  locate(task: number, serial: number, address: number, length: number, write: boolean | number): number;
  isAttached(task: number, serial: number, address: number, length: number): number;
  touch(task: number, serial: number, address: number, length: number, write: boolean | number): void;
  reach(task: number, serial: number, address: number, length: number, write: boolean | number): number;
  translate(task: number, serial: number, address: number, write: boolean | number): number;
  translateResident(task: number, serial: number, address: number, write: boolean | number): number;
  translateUnderLock(pid: number, address: number, write: boolean | number): number;
  translateByPid(pid: number, address: bigint, write: number): number;
  boot(maxPages: number, residentBudget: number, manPage: boolean | number, hashSeed: number): void;
  spawnGuest(emulator: number, serial: number, abi: number): void;
  adoptGuest(emulator: number, serial: number, child: number, childSerial: number): number;
  findGuest(emulator: number, serial: number, pid: number): void;
  setGuestCredentials(emulator: number, serial: number, guest: number, guestSerial: number): number;
  hasExited(task: number, serial: number): number;
  hasGuests(emulator: number, serial: number): number;
  lend(
    emulator: number,
    serial: number,
    guest: number,
    guestSerial: number,
    start: number,
    end: number,
    key: number,
  ): number;
  aliasAddress(emulator: number, serial: number, key: number): number;
  repay(emulator: number, serial: number, key: number, length: number): void;
  hasNoWaiter(task: number, serial: number, at: number): number;
  futex(
    task: number,
    serial: number,
    address: number,
    op: number,
    value: number,
    count: number,
    other: number,
    third: number,
    patience: number,
  ): number;
  futexWaitAlone(task: number, serial: number, address: number, patience: number): number;
  bindGuest(process: number, processSerial: number, isAlone: boolean | number): void;
  makeWindows(wantsSlots: boolean | number): number;
  slotsAddress(): number;
  summon(process: number, processSerial: number): void;
  dropWindows(table: number): void;
  rest(surely: boolean | number): void;
  refill(address: number, slot: number): void;
  locateUnderLock(address: number, length: number, write: boolean | number): number;
  trap(): void;
  probe(address: number, length: number, write: boolean | number): void;
  locateForGuest(address: number, length: number, write: boolean | number): number;
  load8(base: number, offset: number): number;
  load16(base: number, offset: number): number;
  load32(base: number, offset: number): number;
  load64(base: number, offset: number): bigint;
  load128(base: number, offset: number): never;
  store8(base: number, offset: number, value: number): void;
  store16(base: number, offset: number, value: number): void;
  store32(base: number, offset: number, value: number): void;
  store64(base: number, offset: number, value: bigint): void;
  store128(base: number, offset: number, value: never): void;
  atomically(base: number, offset: number, kind: number, first: bigint, second: bigint): bigint;
  fill(to: number, value: number, length: number): void;
  copyWithin(to: number, from: number, length: number): void;
  configure(mayBlock: boolean | number, timeout: number, zero: number): void;
  leaseAddress(): number;
  describeWords(): void;
  replyAddress(): number;
  share(): void;
  reap(slot: number, generation: number): void;
  leave(): void;
  reclaim(pages: number): number;
  check(): void;
  mmap(
    task: number,
    serial: number,
    address: number,
    length: number,
    prot: number,
    flags: number,
    handle: number,
    offset: number,
    rehearsal: boolean | number,
  ): number;
  munmap(task: number, serial: number, address: number, length: number): number;
  mprotect(task: number, serial: number, address: number, length: number, prot: number): number;
  mapsObjects(task: number, serial: number): number;
  watchMappings(task: number, serial: number): void;
  mremap(
    task: number,
    serial: number,
    address: number,
    oldLength: number,
    length: number,
    flags: number,
    target: number,
    rehearsal: boolean | number,
  ): number;
  remapFilePages(
    task: number,
    serial: number,
    address: number,
    length: number,
    prot: number,
    page: number,
    flags: number,
  ): number;
  madvise(
    task: number,
    serial: number,
    address: number,
    length: number,
    advice: number,
    attachedOnly: boolean | number,
  ): number;
  mlock(
    task: number,
    serial: number,
    address: number,
    length: number,
    pinned: boolean | number,
    attachedOnly: boolean | number,
  ): number;
  attachments(task: number, serial: number, start: number, end: number): void;
  msgget(task: number, serial: number, key: number, flags: number): number;
  longestMessage(task: number, serial: number): number;
  msgsnd(
    task: number,
    serial: number,
    id: number,
    typeLow: number,
    typeHigh: number,
    length: number,
    flags: number,
    problem: number,
    patience: number,
  ): number;
  msgrcv(
    task: number,
    serial: number,
    id: number,
    typeLow: number,
    typeHigh: number,
    size: number,
    flags: number,
    problem: number,
    patience: number,
  ): number;
  objectStat(task: number, serial: number, kind: number, id: number, by: number): number;
  objectInfo(task: number, serial: number, kind: number, usage: boolean | number): number;
  objectSet(
    task: number,
    serial: number,
    kind: number,
    id: number,
    uid: number,
    gid: number,
    mode: number,
    capacity: number,
  ): number;
  objectRemove(task: number, serial: number, kind: number, id: number): number;
  peekSegment(task: number, serial: number, id: number, position: number, length: number): number;
  peekObject(inode: number, position: number, length: number): number;
  peekObjects(task: number, serial: number): void;
  peekMessages(task: number, serial: number, id: number, most: number, width: number): void;
  objects(task: number, serial: number, kind: number): void;
  mappings(task: number, serial: number, pid: number): number;
  pageStates(task: number, serial: number, id: number): number;
  getSysctl(task: number, serial: number, name: number): bigint;
  openSysctl(task: number, serial: number, name: number): number;
  setSysctl(task: number, serial: number, name: number, magnitude: bigint, negative: boolean | number): number;
  getSemLimits(task: number, serial: number): void;
  setSemLimits(task: number, serial: number): number;
  getIdFile(task: number, serial: number, pid: number, file: number): number;
  setIdFile(task: number, serial: number, pid: number, file: number, value: number): number;
  spawn(pid: number, abi: number): void;
  findProcess(pid: number): void;
  fork(task: number, serial: number, pid: number, watched: boolean | number): void;
  clone(task: number, serial: number, pid: number, flags: number, watched: boolean | number): number;
  holdNamespaces(task: number, serial: number): void;
  credentials(task: number, serial: number): void;
  exec(task: number, serial: number): number;
  exit(task: number, serial: number): void;
  requireAlive(task: number, serial: number): void;
  setCredentials(task: number, serial: number): void;
  identity(task: number, serial: number, which: number): number;
  unshare(task: number, serial: number, flags: number): number;
  setns(task: number, serial: number, other: number, otherSerial: number, flags: number): number;
  semget(task: number, serial: number, key: number, count: number, flags: number): number;
  semop(task: number, serial: number, id: number, count: number, problem: number, patience: number): number;
  semopOne(
    task: number,
    serial: number,
    id: number,
    number: number,
    amount: number,
    flags: number,
    patience: number,
  ): number;
  semValues(task: number, serial: number, id: number, number: number, command: number, argument: number): number;
  shmget(task: number, serial: number, key: number, sizeLow: number, sizeHigh: number, flags: number): number;
  shmat(
    task: number,
    serial: number,
    id: number,
    low: number,
    high: number,
    flags: number,
    rehearsal: boolean | number,
  ): number;
  shmdt(task: number, serial: number, low: number, high: number): number;
  shmStatQuickly(task: number, serial: number, id: number, idBits: number): number;
  shmStatQuicklyInto(task: number, serial: number, id: number, idBits: number, at: number): number;
  shmStat(task: number, serial: number, id: number, by: number): number;
  shmLimits(task: number, serial: number): number;
  shmUsage(task: number, serial: number, once: number): number;
  shmSet(task: number, serial: number, id: number, uid: number, gid: number, mode: number): number;
  shmControl(task: number, serial: number, id: number, command: number): number;
  shmOpen(task: number, serial: number, length: number, flags: number, mode: number, value: number): number;
  shmUnlink(task: number, serial: number, length: number, isSemaphore: boolean | number): number;
  memfdCreate(task: number, serial: number, length: number, flags: number): number;
  close(task: number, serial: number, handle: number): number;
  dup(task: number, serial: number, owner: number, ownerSerial: number, handle: number): number;
  ftruncate(task: number, serial: number, handle: number, size: number): number;
  fchmod(task: number, serial: number, handle: number, mode: number): number;
  addSeals(task: number, serial: number, handle: number, seals: number): number;
  fstat(task: number, serial: number, handle: number): number;
  pread(task: number, serial: number, handle: number, position: number, length: number): number;
  pwrite(task: number, serial: number, handle: number, position: number, length: number): number;
  namedObjects(task: number, serial: number): void;
  resizesAddress(): number;
  bellAddress(): number;
  nextWoken(): number;
  collect(sleeper: number, errno: number, patience: number): number;
  withdraw(sleeper: number): void;
  interrupt(task: number, serial: number, stops: boolean | number): void;
  sleepingCalls(task: number, serial: number): void;
  beginSnapshot(): void;
  continueSnapshot(): void;
  endSnapshot(): void;
  restore(section: number, row: number): number;
  endRestore(lastPid: number): void;
}
