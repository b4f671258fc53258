// Credentials, from options to the list that the kernel takes.

import { MAX_GROUPS, NOT_GIVEN, UNLIMITED } from '../../assembly/shared/protocol.js';
import { integer, oneOf, wrongType } from '../common/arguments.js';

/** In the order of Linux's numbers. */
const CAPABILITIES = [
  'CAP_CHOWN',
  'CAP_DAC_OVERRIDE',
  'CAP_DAC_READ_SEARCH',
  'CAP_FOWNER',
  'CAP_FSETID',
  'CAP_KILL',
  'CAP_SETGID',
  'CAP_SETUID',
  'CAP_SETPCAP',
  'CAP_LINUX_IMMUTABLE',
  'CAP_NET_BIND_SERVICE',
  'CAP_NET_BROADCAST',
  'CAP_NET_ADMIN',
  'CAP_NET_RAW',
  'CAP_IPC_LOCK',
  'CAP_IPC_OWNER',
  'CAP_SYS_MODULE',
  'CAP_SYS_RAWIO',
  'CAP_SYS_CHROOT',
  'CAP_SYS_PTRACE',
  'CAP_SYS_PACCT',
  'CAP_SYS_ADMIN',
  'CAP_SYS_BOOT',
  'CAP_SYS_NICE',
  'CAP_SYS_RESOURCE',
  'CAP_SYS_TIME',
  'CAP_SYS_TTY_CONFIG',
  'CAP_MKNOD',
  'CAP_LEASE',
  'CAP_AUDIT_WRITE',
  'CAP_AUDIT_CONTROL',
  'CAP_SETFCAP',
  'CAP_MAC_OVERRIDE',
  'CAP_MAC_ADMIN',
  'CAP_SYSLOG',
  'CAP_WAKE_ALARM',
  'CAP_BLOCK_SUSPEND',
  'CAP_AUDIT_READ',
  'CAP_PERFMON',
  'CAP_BPF',
  'CAP_CHECKPOINT_RESTORE',
] as const;

export type Capability = (typeof CAPABILITIES)[number];

export interface Credentials {
  /** The effective uid. Default: 1000. */
  uid?: number;
  /** The effective gid. Default: 1000. */
  gid?: number;
  /** The real uid, to which locked pages are charged. Default: `uid`. */
  ruid?: number;
  /** Supplementary groups, at most 1024. */
  groups?: readonly number[];
  /** Effective capabilities, by name or as a mask of Linux's bits. Default: all for uid 0, else none. */
  caps?: readonly Capability[] | number | bigint;
  /** RLIMIT_MEMLOCK in bytes, or `Infinity`. Default: 8 MiB. */
  memlock?: number;
}

export interface FullCredentials extends Required<Credentials> {
  caps: Capability[];
}

/** @internal */
export function decodeCredentials([uid, gid, ruid, mask, memlock, ...groups]: number[]): FullCredentials {
  return { uid, gid, ruid, groups, caps: CAPABILITIES.filter((_, bit) => Math.floor(mask / 2 ** bit) % 2), memlock };
}

/** @internal */
export const CREDENTIAL_NAMES = ['uid', 'gid', 'ruid', 'groups', 'caps', 'memlock'] as const;

function id(name: string, value: unknown): number {
  return integer(name, value, 0, 2 ** 32 - 2);
}

function list(name: string, value: unknown): unknown[] {
  if (!Array.isArray(value)) throw wrongType(name, 'an array', value);
  return Array.from(value);
}

/** As in capset(2), bits that name no capability are dropped. */
function capabilityMask(caps: unknown): number {
  if (typeof caps === 'number') return integer('caps', caps, 0) % 2 ** CAPABILITIES.length;
  if (typeof caps === 'bigint') return Number(BigInt.asUintN(CAPABILITIES.length, caps));
  const names = new Set(list('caps', caps).map((name) => oneOf('each of caps', name, CAPABILITIES)));
  return [...names].reduce((mask, name) => mask + 2 ** CAPABILITIES.indexOf(name), 0);
}

/** @internal */
export function encodeCredentials({ uid, gid, ruid, groups, caps, memlock }: Credentials): number[] {
  const gids = groups === undefined ? [] : list('groups', groups).map((group) => id('each of groups', group));
  return [
    uid === undefined ? NOT_GIVEN : id('uid', uid),
    gid === undefined ? NOT_GIVEN : id('gid', gid),
    ruid === undefined ? NOT_GIVEN : id('ruid', ruid),
    caps === undefined ? NOT_GIVEN : capabilityMask(caps),
    memlock === undefined ? NOT_GIVEN : memlock === Infinity ? UNLIMITED : integer('memlock', memlock, 0),
    groups === undefined ? NOT_GIVEN : integer('the length of groups', gids.length, 0, MAX_GROUPS),
    ...gids,
  ];
}
