// An address space's mappings: an AVL tree by address. Each node also knows the span of its subtree and the widest gap
// inside it, so the highest free range of a given size is found in logarithmic time.

import { stamp } from '../store/epoch';
import { edit, putField } from '../store/journal';
import { PAGE_SHIFT } from '../store/layout';
import { AddressSpace, Mapping } from './space';

/** Deeper than any tree gets. Bounds the walk of a reader that races a writer. */
const MAX_DEPTH: u32 = 40;

/** @inline */
export function heightOf(node: Mapping | null): u32 {
  return node ? node.height : 0;
}

/** @inline */
function gapPages(bytes: u64): u32 {
  return <u32>min<u64>(bytes >> PAGE_SHIFT, u32.MAX_VALUE);
}

/** @inline */
export function widestGapOf(node: Mapping): u32 {
  const lower = node.link;
  const higher = node.higher;
  return max(
    lower ? max(lower.widestGap, gapPages(node.start - lower.highest)) : 0,
    higher ? max(higher.widestGap, gapPages(higher.lowest - node.end)) : 0,
  );
}

/** Gives a node its subtrees. @inline */
function join(lower: Mapping | null, node: Mapping, higher: Mapping | null): Mapping {
  edit(node).link = lower;
  node.higher = higher;
  node.height = <u16>(1 + max(heightOf(lower), heightOf(higher)));
  node.lowest = lower ? lower.lowest : node.start;
  node.highest = higher ? higher.highest : node.end;
  node.widestGap = widestGapOf(node);
  return node;
}

function rotate(lower: Mapping | null, node: Mapping, higher: Mapping | null): Mapping {
  if (heightOf(lower) > heightOf(higher)) {
    const heavy = changetype<Mapping>(lower);
    const inner = heavy.higher;
    if (!inner || heightOf(heavy.link) >= inner.height) return balance(heavy.link, heavy, balance(inner, node, higher));
    const beyond = inner.higher;
    return balance(balance(heavy.link, heavy, inner.link), inner, balance(beyond, node, higher));
  }
  const heavy = changetype<Mapping>(higher);
  const inner = heavy.link;
  const outer = heavy.higher;
  if (!inner || heightOf(outer) >= inner.height) return balance(balance(lower, node, inner), heavy, outer);
  const beyond = inner.higher;
  return balance(balance(lower, node, inner.link), inner, balance(beyond, heavy, outer));
}

/** Joins subtrees whose heights differ by at most two, and returns the root. */
function balance(lower: Mapping | null, node: Mapping, higher: Mapping | null): Mapping {
  return heightOf(lower) - heightOf(higher) + 1 > 2 ? rotate(lower, node, higher) : join(lower, node, higher);
}

function withNode(root: Mapping | null, node: Mapping): Mapping {
  if (!root) return node;
  return node.start < root.start
    ? balance(withNode(root.link, node), root, root.higher)
    : balance(root.link, root, withNode(root.higher, node));
}

function withoutNode(root: Mapping, node: Mapping): Mapping | null {
  const lower = root.link;
  const higher = root.higher;
  if (root != node) {
    return node.start < root.start
      ? balance(withoutNode(changetype<Mapping>(lower), node), root, higher)
      : balance(lower, root, withoutNode(changetype<Mapping>(higher), node));
  }
  if (!lower) return higher;
  if (!higher) return lower;
  let successor = higher;
  for (let next = successor.link; next; next = next!.link) successor = next;
  return balance(lower, successor, withoutNode(higher, successor));
}

/** @inline */
function setRoot(space: AddressSpace, root: Mapping | null): void {
  putField(space, offsetof<AddressSpace>('mappings'), root);
}

/** Preconditions: `node` is being edited, and overlaps no other. @inline */
export function insertNode(space: AddressSpace, node: Mapping): void {
  stamp(space);
  node.link = null;
  node.higher = null;
  node.height = 1;
  node.lowest = node.start;
  node.highest = node.end;
  node.widestGap = 0;
  setRoot(space, space.mappings ? withNode(space.mappings, node) : node);
}

/** Precondition: `space` has been stamped. @inline */
export function removeNode(space: AddressSpace, node: Mapping): void {
  setRoot(space, withoutNode(changetype<Mapping>(space.mappings), node));
}

/** The mapping that holds `address`. @inline */
export function mappingAt(space: AddressSpace, address: u64): Mapping | null {
  let node = space.mappings;
  for (let depth: u32 = 0; node && depth < MAX_DEPTH; depth++) {
    if (address < node.start) node = node.link;
    else if (address >= node.end) node = node.higher;
    else return node;
  }
  return null;
}

/** The mapping that holds `address`, or else the next one up. Precondition: the lock is held. @inline */
export function firstEndingAbove(space: AddressSpace, address: u64): Mapping | null {
  let found: Mapping | null = null;
  for (let node = space.mappings; node;) {
    if (node.end > address) {
      found = node;
      node = node.link;
    } else {
      node = node.higher;
    }
  }
  return found;
}

export function firstMapping(space: AddressSpace): Mapping | null {
  return firstEndingAbove(space, 0);
}

export function nextMapping(space: AddressSpace, mapping: Mapping): Mapping | null {
  return firstEndingAbove(space, mapping.end);
}

/** Safe for a reader. @inline */
export function overlapsMapping(space: AddressSpace, start: u64, end: u64): bool {
  let node = space.mappings;
  for (let depth: u32 = 0; node && depth < MAX_DEPTH; depth++) {
    if (end <= node.start) node = node.link;
    else if (start >= node.end) node = node.higher;
    else return true;
  }
  return false;
}

/** The highest free range of `length` within `[floor, ceiling)` among the nodes of a subtree; 0 if none. */
function highestFit(node: Mapping | null, floor: u64, ceiling: u64, length: u64, alignment: u64): u64 {
  if (ceiling < floor + length) return 0;
  if (!node) {
    const start = (ceiling - length) & ~(alignment - 1);
    return start >= floor ? start : 0;
  }
  if (node.widestGap < gapPages(length) && node.lowest < floor + length && node.highest + length > ceiling) return 0;
  const above = highestFit(node.higher, max(floor, node.end), ceiling, length, alignment);
  return above ? above : highestFit(node.link, floor, min(ceiling, node.start), length, alignment);
}

/** Precondition: `floor` is not 0. @inline */
export function findFreeRange(space: AddressSpace, floor: u64, ceiling: u64, length: u64, alignment: u64): u64 {
  return highestFit(space.mappings, floor, ceiling, length, alignment);
}
