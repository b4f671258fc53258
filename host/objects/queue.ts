// A message queue as an object, for code that is not porting C.

import { IPC_INFO, IPC_NOWAIT, IPC_RMID, IPC_SET, IPC_STAT, MSG_STAT_ANY } from '../../assembly/shared/constants.js';
import { EINVAL } from '../../assembly/shared/errno.js';
import { ASLEEP, Patience } from '../../assembly/shared/protocol.js';
import { checkOptions, integer, isBytes, isLong, PERMISSIONS, wrongType } from '../common/arguments.js';
import { encodeText } from '../common/text.js';
import { MsgInfo, MsqidDs, readType } from '../kernel/msg-buffers.js';
import { startReceive, startSend } from '../kernel/msg.js';
import { checkProcess, type Process } from '../kernel/process.js';
import { isAborted, type TimeoutOptions } from '../kernel/sleeping.js';
import { staging } from '../module/parcel.js';
import { checked, settled, SystemError, unless } from './errors.js';
import {
  type Address,
  createObject,
  dateOf,
  type KeyAndMode,
  type Kind,
  listAll,
  type ObjectStat,
  objectStat,
  openObject,
} from './open.js';

export type CreateQueueOptions = KeyAndMode;
export type OpenQueueOptions = Address<CreateQueueOptions>;

export interface QueueStat extends ObjectStat {
  messages: number;
  bytes: number;
  /** The most bytes, and the most messages, that it holds. */
  capacity: number;
  /** 0 if there has been none. */
  lastSenderPid: number;
  lastReceiverPid: number;
  sentAt: Date | null;
  receivedAt: Date | null;
}

export interface Message {
  type: number | bigint;
  bytes: Uint8Array;
}

export interface TypeOption {
  /** To send: 1 or more, by default 1. To receive: 0, the default, for any; or a type; or minus the highest wanted. */
  type?: number | bigint;
}

const ANY_LENGTH = 2 ** 31 - 1;

function statFrom(id: number, ds: MsqidDs): QueueStat {
  return {
    ...objectStat(id, ds.msg_perm, ds.msg_ctime),
    messages: ds.msg_qnum,
    bytes: ds.msg_cbytes,
    capacity: ds.msg_qbytes,
    lastSenderPid: ds.msg_lspid,
    lastReceiverPid: ds.msg_lrpid,
    sentAt: dateOf(ds.msg_stime),
    receivedAt: dateOf(ds.msg_rtime),
  };
}

function bytesOf(content: Uint8Array | string): Uint8Array {
  if (typeof content === 'string') return encodeText(content);
  if (isBytes(content)) return content;
  throw wrongType('content', 'a Uint8Array or a string', content);
}

type Timeout = Pick<TimeoutOptions, 'timeout'>;

function timeoutIn({ timeout = Infinity }: Timeout): number {
  if (typeof timeout !== 'number' || !(timeout >= 0))
    throw wrongType('timeout', 'a number of milliseconds from 0 up', timeout);
  return timeout;
}

/** A call that will not wait may be made on a thread that cannot block. */
const patienceFor = (timeout: number): Patience => (timeout === 0 ? Patience.Asynchronous : Patience.Blocking);

export class Queue {
  readonly id: number;
  readonly #process: Process;

  /** @internal */
  constructor(process: Process, id: number) {
    this.id = id;
    this.#process = process;
    this.#describe(MSG_STAT_ANY);
  }

  #control(command: number, ds?: MsqidDs): number {
    return checked(this.#process, 'msgctl', `id ${this.id}`, this.#process.msgctl(this.id, command, ds));
  }

  /** MSG_STAT_ANY works even if the mode forbids reading, but answers for whatever has the id's index. */
  #describe(command: number): MsqidDs {
    const ds = new MsqidDs();
    const found = this.#control(command, ds);
    if (command === MSG_STAT_ANY && found !== this.id) settled('msgctl', this.id, -EINVAL);
    return ds;
  }

  #sendNow(content: Uint8Array | string, options: TypeOption & Timeout, flags: number): true {
    const [{ handle }, timeout] = [this.#process, timeoutIn(options)];
    const result = startSend(handle, this.id, options.type ?? 1, bytesOf(content), flags, patienceFor(timeout));
    settled('msgsnd', this.id, result === ASLEEP ? handle.link.sleepers.block(timeout) : result);
    return true;
  }

  #received(length: number): Message {
    return { type: readType(this.#process.handle.link.reply), bytes: staging.bytes.slice(0, length) };
  }

  #receiveNow(options: TypeOption & Timeout, flags: number): Message {
    const [{ handle }, timeout] = [this.#process, timeoutIn(options)];
    const result = startReceive(handle, this.id, staging, ANY_LENGTH, options.type ?? 0, flags, patienceFor(timeout));
    return this.#received(settled('msgrcv', this.id, result === ASLEEP ? handle.link.sleepers.block(timeout) : result));
  }

  /** Waits for room. A string is sent as UTF-8. A timeout throws EAGAIN. */
  async send(content: Uint8Array | string, options: TypeOption & TimeoutOptions = {}): Promise<void> {
    checkOptions('send', options, ['type', 'timeout', 'signal']);
    const [{ type = 1, signal }, timeout, { handle }] = [options, timeoutIn(options), this.#process];
    if (isAborted('send', { signal }, ['signal'])) throw signal?.reason;
    const result = startSend(handle, this.id, type, bytesOf(content), 0, Patience.Asynchronous);
    settled(
      'msgsnd',
      this.id,
      result === ASLEEP ? await handle.link.sleepers.promise({ timeout, signal }) : result,
      signal,
    );
  }

  /** `send`, blocking the thread. */
  sendSync(content: Uint8Array | string, options: TypeOption & Timeout = {}): void {
    checkOptions('sendSync', options, ['type', 'timeout']);
    this.#sendNow(content, options, 0);
  }

  /** `send`, if there is room now. */
  trySend(content: Uint8Array | string, options: TypeOption = {}): boolean {
    checkOptions('trySend', options, ['type']);
    return unless('EAGAIN', () => this.#sendNow(content, options, IPC_NOWAIT)) ?? false;
  }

  /** Waits for a message. A timeout throws EAGAIN. */
  async receive(options: TypeOption & TimeoutOptions = {}): Promise<Message> {
    checkOptions('receive', options, ['type', 'timeout', 'signal']);
    const [{ type = 0, signal }, timeout] = [options, timeoutIn(options)];
    if (isAborted('receive', { signal }, ['signal'])) throw signal?.reason;
    const { handle } = this.#process;
    let message: Message | undefined;
    const finish = (outcome: number): number => {
      message = this.#received(settled('msgrcv', this.id, outcome, signal));
      return outcome;
    };
    const result = startReceive(handle, this.id, staging, ANY_LENGTH, type, 0, Patience.Asynchronous);
    await (result === ASLEEP ? handle.link.sleepers.promise({ timeout, signal, finish }) : finish(result));
    return message as Message;
  }

  /** `receive`, blocking the thread. */
  receiveSync(options: TypeOption & Timeout = {}): Message {
    checkOptions('receiveSync', options, ['type', 'timeout']);
    return this.#receiveNow(options, 0);
  }

  /** `receive`, if there is a message now. */
  tryReceive(options: TypeOption = {}): Message | undefined {
    checkOptions('tryReceive', options, ['type']);
    return unless('ENOMSG', () => this.#receiveNow(options, IPC_NOWAIT));
  }

  /** Receives one message after another, until the queue is removed. */
  async *messages(options: TypeOption & TimeoutOptions = {}): AsyncGenerator<Message, void> {
    if (options?.type !== undefined && !isLong(options.type)) throw wrongType('type', 'an integer', options.type);
    const removed = (error: unknown): undefined => {
      if (!(error instanceof SystemError && (error.code === 'EIDRM' || error.code === 'EINVAL'))) throw error;
    };
    for (let message; (message = await this.receive(options).catch(removed));) yield message;
  }

  [Symbol.asyncIterator](): AsyncGenerator<Message, void> {
    return this.messages();
  }

  stat(): QueueStat {
    return statFrom(this.id, this.#describe(IPC_STAT));
  }

  chmod(mode: number): void {
    const ds = this.#describe(MSG_STAT_ANY);
    ds.msg_perm.mode = integer('mode', mode, 0, PERMISSIONS);
    this.#control(IPC_SET, ds);
  }

  /** At once, with its messages: every call that sleeps on it throws EIDRM. */
  remove(): void {
    this.#control(IPC_RMID);
  }
}

function queuesOf(process: Process): Kind<CreateQueueOptions, Queue> {
  return {
    get: 'msgget',
    options: [],
    find: (key, flags) => process.msgget(key, flags),
    wrap: (id) => new Queue(process, id),
    remove: (id) => process.msgctl(id, IPC_RMID),
  };
}

/** Throws EEXIST if the key is taken. */
export function createQueue(process: Process, options: CreateQueueOptions = {}): Queue {
  return createObject('createQueue', process, queuesOf(process), options);
}

/** Throws ENOENT for an unknown key and EINVAL for an unknown id. */
export function openQueue(process: Process, options: OpenQueueOptions): Queue {
  return openObject('openQueue', process, queuesOf(process), options);
}

/** Every queue in the process's namespace, readable or not, in the order of `ipcs`. */
export function listQueues(process: Process): QueueStat[] {
  checkProcess(process);
  const ds = new MsqidDs();
  const highest = process.msgctl(0, IPC_INFO, new MsgInfo());
  return listAll(
    highest,
    (index) => process.msgctl(index, MSG_STAT_ANY, ds),
    (id) => statFrom(id, ds),
  );
}
