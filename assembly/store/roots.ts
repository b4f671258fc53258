import { Namespace } from '../ipc/namespace';
import { UserNamespace } from '../task/userns';
import { ROOTS_AT } from './layout';

/** Kernel-wide state that belongs to no table. */
@unmanaged
class Roots {
  initialNamespace: Namespace;
  initialUserNamespace: UserNamespace;
  /** Namespaces that nothing refers to any more. Emptied before each commit. */
  deadNamespaces: Namespace | null;
  /** How many namespaces have shm_rmid_forced on. */
  forcingNamespaces: u32;
  lastPid: i32;
  lastSerial: u32;
}

/** @inline */
export function roots(): Roots {
  return changetype<Roots>(ROOTS_AT);
}
