// A guest's credentials as a `struct sysvipc_credentials`.

import { encodeCredentials } from '../../kernel/credentials.js';
import { TWO_32 } from '../../common/arguments.js';
import { viewOf } from '../../common/bytes.js';
import { EFAULT, EINVAL } from '../../../assembly/shared/errno.js';
import { put, take } from './checks.js';
import type { Space } from '../space.js';
import type { Handle } from '../../module/handle.js';
import { MAX_GROUPS } from '../../../assembly/shared/protocol.js';

/** The offsets of its fields. */
const [UID, GID, REAL_UID, GROUP_COUNT, CAPABILITIES, MEMLOCK, GROUPS] = [0, 4, 8, 12, 16, 24, 32];
const SIZE = GROUPS + 4 * MAX_GROUPS;
const RLIM_INFINITY = 2n ** 64n - 1n;

/** As the kernel emits them: uid, gid, real uid, capabilities, memlock, and the groups. */
function numbersOf({ link, task, serial }: Handle): number[] {
  return link.exchange(() => link.exports.credentials(task, serial));
}

export function getCredentials(space: Space, guest: Handle, at: number): number {
  const [uid, gid, ruid, capabilities, memlock, ...groups] = numbersOf(guest);
  const view = new DataView(new ArrayBuffer(SIZE));
  for (const [i, word] of [uid, gid, ruid, groups.length].entries()) view.setUint32(UID + 4 * i, word, true);
  view.setBigUint64(CAPABILITIES, BigInt(capabilities), true);
  view.setBigUint64(MEMLOCK, memlock === Infinity ? RLIM_INFINITY : BigInt(memlock), true);
  for (const [i, group] of groups.entries()) view.setUint32(GROUPS + 4 * i, group, true);
  return put(space, at, new Uint8Array(view.buffer));
}

export function giveCredentials(space: Space, guest: Handle, at: number): number {
  const bytes = take(space, at, SIZE);
  if (!bytes) return -EFAULT;
  const view = viewOf(bytes);
  const [uid, gid, ruid, count] = [UID, GID, REAL_UID, GROUP_COUNT].map((offset) => view.getUint32(offset, true));
  if (count > MAX_GROUPS) return -EINVAL;
  const groups = Array.from({ length: count }, (_, i) => view.getUint32(GROUPS + 4 * i, true));
  if ([uid, gid, ruid, ...groups].includes(TWO_32 - 1)) return -EINVAL;
  const memlock = Number(view.getBigUint64(MEMLOCK, true));
  // Only what changes is given, since an id with no mapping in the guest's user namespace is shown as another.
  const [oldUid, oldGid, oldRuid, , , ...oldGroups] = numbersOf(guest);
  const input = encodeCredentials({
    ...((uid !== oldUid || ruid !== oldRuid) && { uid, ruid }),
    ...(gid !== oldGid && { gid }),
    ...(`${groups}` !== `${oldGroups}` && { groups }),
    caps: view.getBigUint64(CAPABILITIES, true),
    memlock: Number.isSafeInteger(memlock) ? memlock : Infinity,
  });
  const { link, task, serial } = space.handle;
  return link.request(() => link.exports.setGuestCredentials(task, serial, guest.task, guest.serial), input)[0];
}
