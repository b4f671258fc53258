// Sorts a loop's accesses into groups that lie close together, so that one test and one window serve each group.

import { OWN_END } from '../contract.js';
import { WIDEST_RECORD } from '../records.js';
import type { Access, Turn } from './reading.js';
import { add, areEqual, between, everyVariable, haveSameTerms, type Sum, times, variable } from './sums.js';

export const WIDEST_GROUP = 1 << 15;
const MOST_GROUPS = 20;

export interface Group {
  /** The lowest address, and how many bytes from there its members can reach. */
  low: Sum;
  extent: number;
  writes: boolean;
  members: Access[];
  /**
   * What each turn adds to its addresses, in terms of locals that the loop leaves alone. Without one, as for a pointer
   * that is loaded, the first member tests the group in each turn.
   */
  stride: Sum | undefined;
}

/** What a turn adds to a variable, if that is the same in every turn. */
function stepOf({ next }: Turn, name: number): Sum | undefined {
  const value = next.get(name);
  if (!value) return name < 0 ? undefined : between(0);
  const step = add(value, times(variable(name), -1));
  const isSteady = (other: number): boolean =>
    other >= 0 && areEqual(next.get(other) ?? variable(other), variable(other));
  return step.spread === 0 && everyVariable(step, isSteady) ? step : undefined;
}

function strideOf(turn: Turn, { terms }: Sum): Sum | undefined {
  let stride = between(0);
  for (let i = 0; i < terms.length; i += 2) {
    const step = stepOf(turn, terms[i]);
    if (!step) return undefined;
    stride = add(stride, times(step, terms[i + 1]));
  }
  return stride;
}

function admit(group: Group, access: Access): boolean {
  const [{ low, stride, members }, { address, shape }] = [group, access];
  if (!haveSameTerms(low, address)) return false;
  // The first member's test must come before, and must know just where that member is.
  if (!stride && (access.start > members[0].arm.end || members[0].address.spread > 0)) return false;
  const distance = (address.constant - low.constant) | 0;
  const from = Math.min(distance, 0);
  const extent = Math.max(group.extent, distance + address.spread + shape.size) - from;
  if (extent > (stride ? WIDEST_GROUP : WIDEST_RECORD)) return false;
  group.low = add(low, between(from));
  group.extent = extent;
  group.writes ||= shape.writes;
  members.push(access);
  return true;
}

/** A test that fails hands its piece of the turn to other code, which is possible only while the piece has had no effect. */
export function groupsOf(turn: Turn): Group[] | undefined {
  const groups: Group[] = [];
  for (const access of turn.steps) {
    if (access.kind !== 'access') continue;
    const { address, shape } = access;
    const isStatic = address.terms.length === 0 && (address.constant >>> 0) + address.spread < OWN_END;
    if (isStatic || groups.some((group) => admit(group, access))) continue;
    const stride = strideOf(turn, address);
    if ((!stride && access.undone < 0) || groups.length === MOST_GROUPS) return undefined;
    const extent = shape.size + (stride ? address.spread : 0);
    groups.push({ low: { ...address, spread: 0 }, extent, writes: shape.writes, members: [access], stride });
  }
  return groups;
}

/** From the address that an access is given to the lowest of its group. */
export const toLowest = ({ low }: Group, { address, offset }: Access): number =>
  (low.constant - address.constant + offset) | 0;
