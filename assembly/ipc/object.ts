import { Versioned } from '../sync/state';
import { Namespace } from './namespace';

/** What all System V objects have in common. Ids are those of the initial user namespace. */
@unmanaged
export class IpcObject extends Versioned {
  /** The next object in the same key bucket. */
  link: IpcObject | null;
  /** Null in a free slot. */
  namespace: Namespace | null;
  key: i32;
  uid: u32;
  gid: u32;
  cuid: u32;
  cgid: u32;
  mode: u32;
  id: i32;
}

/** The namespace of an object known to be live. @inline */
export function homeOf(object: IpcObject): Namespace {
  return changetype<Namespace>(object.namespace);
}
