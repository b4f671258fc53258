// The system calls of Emscripten's C library that take a descriptor and are no part of WASI, for the descriptors of objects.

import { EFAULT, EINVAL } from '../../assembly/shared/errno.js';
import { TWO_32 } from '../common/arguments.js';
import { addSeals, dup, fchmod } from '../kernel/shmem.js';
import { wasiResult } from '../load/errno.js';
import type { ForeignDescriptors, ObjectCall } from '../load/foreign-descriptors.js';
import type { Space } from '../load/space.js';
import { type Argument, unsigned, wordAt } from '../load/staging.js';
import type { LibraryCall } from './copies.js';

const [F_GETFD, F_SETFD, F_ADD_SEALS, F_GET_SEALS] = [1, 2, 1033, 1034];

/** The last `count` arguments of 64 bits, which Emscripten passes as bigints or else in halves. */
function wideArguments(args: Argument[], count: number): number[] {
  if (typeof args.at(-1) === 'bigint') return args.slice(-count).map(Number);
  const halves = args.slice(-2 * count);
  return Array.from({ length: count }, (_, i) => unsigned(halves[2 * i]) + Number(halves[2 * i + 1]) * TWO_32);
}

function callsOf(space: Space, descriptors: ForeignDescriptors): Record<string, ObjectCall | undefined> {
  const control: ObjectCall = (object, command, rest) => {
    const status = object.status();
    if (typeof status === 'number') return status;
    if (command === F_GETFD || command === F_SETFD) return 0;
    if (command !== F_ADD_SEALS) return command === F_GET_SEALS ? status.seals : -EINVAL;
    if (space.reach(unsigned(rest), 4, false) < 4) return -EFAULT;
    return addSeals(object.owner, object.opened, wordAt(space.read(unsigned(rest), 4), 0));
  };
  return {
    __syscall_ftruncate64: (object, ...args) => object.resize(wideArguments(args, 1)[0]),
    __syscall_fallocate: (object, ...args) => object.lengthen(...(wideArguments(args, 2) as [number, number])),
    __syscall_fchmod: ({ owner, opened }, mode) => fchmod(owner, opened, Number(mode)),
    __syscall_fcntl64: control,
    __syscall_dup({ owner, opened, cursor }) {
      const copy = dup(owner, opened, owner);
      return copy < 0 ? copy : descriptors.adopt(copy, 0, cursor);
    },
  };
}

/** Returns a function that teaches one of Emscripten's imports about those descriptors. */
export function teacherFor(
  space: Space,
  descriptors: ForeignDescriptors,
): (name: string, call: LibraryCall) => LibraryCall {
  const calls = callsOf(space, descriptors);
  return (name, call) =>
    Object.hasOwn(calls, name) ? descriptors.divert<Argument>(call, calls[name] as ObjectCall, wasiResult) : call;
}
