import type { Credentials } from '../kernel/credentials.js';

/** The user who runs the command. Windows has no such ids, and gets the library's defaults. */
export function caller(): Credentials {
  return { uid: process.geteuid?.(), gid: process.getegid?.(), groups: process.getgroups?.() };
}
