// Nothing can be mapped in the gaps above own memory and above the attachments. A loop that starts in own memory and
// moves in small steps faults in one of them before it reaches an attachment, and so needs no test on the way.

import { ATTACHMENTS_END } from '../../../../assembly/shared/protocol.js';
import { ATTACHMENTS_START, OWN_END } from '../contract.js';
import { type Group, WIDEST_GROUP } from './groups.js';
import { isConstant } from './sums.js';

/** In bytes: the longest step, and the widest group that may move downwards. */
export const SMALL = 4096;

// In the turn that faults, the group has moved one step past a sure access that worked, and any member may come first.
const [ABOVE_OWN, ABOVE_ATTACHMENTS] = [ATTACHMENTS_START - OWN_END, 2 ** 32 - ATTACHMENTS_END];
if (SMALL + WIDEST_GROUP > ABOVE_OWN || SMALL + SMALL > ABOVE_ATTACHMENTS)
  throw new Error('a loop could step over a gap between own memory and the attachments');

export function cannotCross({ stride, members, extent }: Group): boolean {
  if (!stride || !isConstant(stride)) return false;
  const { constant } = stride;
  return (
    constant === 0 ||
    (Math.abs(constant) <= SMALL && (constant > 0 || extent <= SMALL) && members.some(({ isSure }) => isSure))
  );
}
