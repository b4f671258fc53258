// The columns that say where a mapping lies.

import { addressLimit, lowestAddress } from '../mm/placement';
import { isAlias, Mapping } from '../mm/space';
import { overlapsMapping } from '../mm/tree';
import { emit } from '../shared/host';
import { Table } from '../shared/protocol';
import { PAGE_MASK } from '../store/layout';
import { hasRoom } from '../store/pool';
import { reply } from '../sync/threads';
import { Task } from '../task/task';
import { fits, takeBetween, takeTask, takeUpTo, valid } from './rows';

@unmanaged
class Place {
  task: Task;
  start: u64;
  end: u64;
}

export function emitPlace(task: Task, mapping: Mapping): void {
  emit(task.tid);
  emit(<f64>mapping.start);
  emit(<f64>mapping.end);
}

/** A free range of a process, for which the table has room. The result lies in the reply area. */
export function takePlace(): Place {
  const place = changetype<Place>(reply);
  place.task = takeTask();
  const space = place.task.space;
  place.start = takeBetween(<f64>lowestAddress(space.abi), <f64>addressLimit(space.abi));
  place.end = takeBetween(<f64>place.start + 1, <f64>addressLimit(space.abi));
  valid(!((place.start | place.end) & PAGE_MASK) && !overlapsMapping(space, place.start, place.end));
  fits(hasRoom(Table.Mappings));
  return place;
}

export function takeMappingFlags(): u32 {
  const flags = takeUpTo(u16.MAX_VALUE);
  valid(!isAlias(flags));
  return flags;
}
