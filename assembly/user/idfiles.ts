// /proc/PID/uid_map, gid_map and setgroups. The host turns the text into numbers and back.

import { EACCES, EINVAL, ENOMEM, EPERM } from '../shared/errno';
import { emit, take } from '../shared/host';
import { Capability, IdFile, MAX_ID_MAP_LINES } from '../shared/protocol';
import { edit } from '../store/journal';
import { addressOf } from '../store/layout';
import { appendWord, Cell, hasRoomForWords, releaseWords, wordAt } from '../store/words';
import { Account, parentOf, UserNamespace } from './accounts';
import { capableIn, Credentials } from './credentials';
import { COUNT, fromKernelId, IdKind, INSIDE, INVALID_ID, LINE_WORDS, mapOf, OUTSIDE, toKernelId } from './idmaps';

function kindOf(file: IdFile): IdKind {
  return file == IdFile.uid_map ? IdKind.User : IdKind.Group;
}

/** Emits the setgroups switch, or the lines of a map with the outside ids as `reader` sees them. */
export function readIdFile(reader: Credentials, target: Credentials, file: IdFile): void {
  const shown = target.userNamespace;
  if (file == IdFile.setgroups) return emit(shown.setgroupsAllowed);
  const parent = parentOf(shown);
  const viewpoint = reader.userNamespace == shown && parent ? parent : reader.userNamespace;
  if (!parent) {
    emit(0);
    emit(fromKernelId(viewpoint, kindOf(file), 0));
    emit(INVALID_ID);
  }
  for (let cell = mapOf(shown, kindOf(file)); cell; cell = cell!.link) {
    for (let line: u32 = 0; line < cell.count; line += LINE_WORDS) {
      emit(wordAt(cell, line + INSIDE));
      emit(fromKernelId(viewpoint, kindOf(file), wordAt(cell, line + OUTSIDE)));
      emit(wordAt(cell, line + COUNT));
    }
  }
}

/** The files have mode 0644 and belong to the process they describe. */
function mayOpenForWriting(writer: Credentials, target: Credentials): bool {
  if (writer.uid == target.uid) return true;
  return (
    capableIn(writer, writer.userNamespace, Capability.DacOverride) &&
    fromKernelId(writer.userNamespace, IdKind.User, target.uid) != INVALID_ID &&
    fromKernelId(writer.userNamespace, IdKind.Group, target.gid) != INVALID_ID
  );
}

/** `allow` is 1, 0, or -1 for text that is neither "allow" nor "deny". */
export function writeSetgroups(writer: Credentials, target: Credentials, allow: i32): i32 {
  const changed = target.userNamespace;
  if (!mayOpenForWriting(writer, target) || !capableIn(writer, changed, Capability.SysAdmin)) return -EACCES;
  if (allow < 0) return -EINVAL;
  // Denial is for good, and must come before the gid map.
  if (allow) return changed.setgroupsAllowed ? 0 : -EPERM;
  if (changed.level == 0 || changed.gidMap) return -EPERM;
  edit(changed).setgroupsAllowed = 0;
  return 0;
}

function overlapsColumn(map: Cell | null, column: u32, first: u32, count: u32): bool {
  for (let cell = map; cell; cell = cell!.link) {
    for (let line: u32 = 0; line < cell.count; line += LINE_WORDS) {
      const other = wordAt(cell, line + column);
      if (first < other + wordAt(cell, line + COUNT) && other < first + count) return true;
    }
  }
  return false;
}

function isValidRange(map: Cell | null, column: u32, first: u32, count: u32): bool {
  return first + count > first && !overlapsColumn(map, column, first, count);
}

/** Builds a map from the call's input; null if a line is empty, wraps or overlaps. Precondition: there is room. */
export function takeIdMap(lines: u32): Cell | null {
  let map: Cell | null = null;
  for (let i: u32 = 0; i < lines; i++) {
    const inside = <u32>take();
    const outside = <u32>take();
    const count = <u32>take();
    if (!isValidRange(map, INSIDE, inside, count) || !isValidRange(map, OUTSIDE, outside, count)) {
      releaseWords(map);
      return null;
    }
    map = appendWord(appendWord(appendWord(map, inside), outside), count);
  }
  return map;
}

function mayInstall(writer: Credentials, changed: UserNamespace, kind: IdKind, map: Cell): bool {
  const creator = changetype<Account>(changed.creator);
  const parent = creator.userNamespace;
  if (kind == IdKind.User && overlapsColumn(map, OUTSIDE, 0, 1)) {
    const mayMapRoot =
      writer.userNamespace == changed ? changed.mayMapRoot != 0 : capableIn(writer, parent, Capability.SetFcap);
    if (!mayMapRoot) return false;
  }
  // Anyone may map their own id, alone.
  if (map.count == LINE_WORDS && wordAt(map, COUNT) == 1 && creator.uid == writer.uid) {
    const id = toKernelId(parent, kind, wordAt(map, OUTSIDE));
    if (kind == IdKind.User ? id == writer.uid : id == writer.gid && !changed.setgroupsAllowed) return true;
  }
  return capableIn(writer, parent, kind == IdKind.User ? Capability.SetUid : Capability.SetGid);
}

/** Turns the outside ids of a new map from the parent's into the kernel's. */
function resolveOutsideIds(map: Cell | null, parent: UserNamespace, kind: IdKind): bool {
  for (let cell = map; cell; cell = cell!.link) {
    for (let line: u32 = 0; line < cell.count; line += LINE_WORDS) {
      const id = toKernelId(parent, kind, wordAt(cell, line + OUTSIDE), wordAt(cell, line + COUNT));
      if (id == INVALID_ID) return false;
      store<u32>(addressOf(cell) + (line + OUTSIDE) * 4, id, offsetof<Cell>());
    }
  }
  return true;
}

/** The call's input holds `lines` lines. Text that does not parse comes as no lines; text that is too long as -1. */
export function writeIdMap(writer: Credentials, target: Credentials, file: IdFile, lines: i32): i32 {
  if (!mayOpenForWriting(writer, target)) return -EACCES;
  const changed = target.userNamespace;
  const parent = parentOf(changed);
  const kind = kindOf(file);
  if (!parent || (writer.userNamespace != changed && writer.userNamespace != parent)) return -EPERM;
  if (lines < 0) return -EINVAL;
  if (mapOf(changed, kind) || !capableIn(writer, changed, Capability.SysAdmin)) return -EPERM;
  if (lines > MAX_ID_MAP_LINES) return -EINVAL;
  if (!hasRoomForWords(lines * LINE_WORDS)) return -ENOMEM;
  const map = takeIdMap(lines);
  if (!map) return -EINVAL;
  if (!mayInstall(writer, changed, kind, map) || !resolveOutsideIds(map, parent, kind)) {
    releaseWords(map);
    return -EPERM;
  }
  edit(changed);
  if (kind == IdKind.User) changed.uidMap = map;
  else changed.gidMap = map;
  return 0;
}
