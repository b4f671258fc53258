// The arguments of msgrcv and msgctl: plain objects with C's field names.

import {
  MSG_CBYTES,
  MSG_CTIME,
  MSG_LRPID,
  MSG_LSPID,
  MSG_QBYTES,
  MSG_QNUM,
  MSG_RTIME,
  MSG_STIME,
} from '../../assembly/shared/protocol.js';
import { integer, isBytes, wrongType } from '../common/arguments.js';
import { longAt } from '../common/bytes.js';
import { Parcel } from '../module/parcel.js';
import { IpcPerm, makeIdsUnsigned, readPermissions } from './ipc-perm.js';

/** `struct msgbuf`, for msgrcv. */
export class MsgBuf {
  /** A bigint only if a number cannot hold it. */
  mtype: number | bigint = 0;
  readonly mtext: Uint8Array;
  readonly #parcel: Parcel;

  /** Takes the size of the longest text to receive, or the array that is to hold it. */
  constructor(text: number | Uint8Array) {
    if (typeof text !== 'number' && !isBytes(text)) throw wrongType('text', 'a size or a Uint8Array', text);
    this.mtext = isBytes(text) ? text : new Uint8Array(integer('size', text, 0, 2 ** 31 - 1));
    this.#parcel = new Parcel(this.mtext);
  }

  /** @internal */
  get parcel(): Parcel {
    return this.#parcel;
  }
}

/** `struct msqid_ds`, for IPC_STAT, IPC_SET, MSG_STAT and MSG_STAT_ANY. Times are in seconds. */
export class MsqidDs {
  readonly msg_perm = new IpcPerm();
  msg_stime = 0;
  msg_rtime = 0;
  msg_ctime = 0;
  msg_cbytes = 0;
  msg_qnum = 0;
  msg_qbytes = 0;
  msg_lspid = 0;
  msg_lrpid = 0;
}

/** `struct msginfo`, for IPC_INFO and MSG_INFO. The latter has queues in `msgpool`, messages in `msgmap`, bytes in `msgtql`. */
export class MsgInfo {
  msgpool = 0;
  msgmap = 0;
  msgmax = 0;
  msgmnb = 0;
  msgmni = 0;
  msgssz = 0;
  msgtql = 0;
  msgseg = 0;
}

const INFO_FIELDS = Object.keys(new MsgInfo()) as (keyof MsgInfo)[];

/** @internal The type of the message that has just been received. */
export function readType(reply: Int32Array): number | bigint {
  if (reply[1] === 0) return reply[0] >>> 0;
  const type = longAt(reply, 0);
  return Number.isSafeInteger(type) ? type : (BigInt(reply[1]) << 32n) | BigInt(reply[0] >>> 0);
}

/** @internal */
export function readMsgStat(reply: Int32Array, into: MsqidDs): void {
  readPermissions(reply, into.msg_perm);
  makeIdsUnsigned(into.msg_perm);
  into.msg_stime = longAt(reply, MSG_STIME);
  into.msg_rtime = longAt(reply, MSG_RTIME);
  into.msg_ctime = longAt(reply, MSG_CTIME);
  into.msg_cbytes = longAt(reply, MSG_CBYTES);
  into.msg_qnum = longAt(reply, MSG_QNUM);
  into.msg_qbytes = reply[MSG_QBYTES >> 2] >>> 0;
  into.msg_lspid = reply[MSG_LSPID >> 2];
  into.msg_lrpid = reply[MSG_LRPID >> 2];
}

/** @internal */
export function readMsgInfo(reply: Int32Array, into: MsgInfo): void {
  for (let i = 0; i < INFO_FIELDS.length; i++) into[INFO_FIELDS[i]] = reply[i];
}
