// poll_oneoff, which is also how a program sleeps.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { viewOf } from '../../common/bytes.js';
import { errnoOf, failWith } from '../../files/errno.js';
import { EVENT, SUBSCRIPTION } from '../../files/events.js';
import { HUNG_UP, NOT_READY } from '../../files/open-file.js';
import { monotonicTime, realTime } from '../clocks.js';
import { Handlers } from './handlers.js';
import { Patience } from './patience.js';
import { Self } from './self.js';

interface Subscription {
  user: bigint;
  tag: number;
  /** A descriptor, or a clock. */
  subject: number;
  deadline: number;
}

type Event = [errno: number, bytes: number, flags: number];

function subscriptionAt(list: DataView, at: number): Subscription {
  const [tag, subject] = [list.getUint8(at + SUBSCRIPTION.tag), list.getInt32(at + SUBSCRIPTION.subject, true)];
  const absolute = list.getUint16(at + SUBSCRIPTION.flags, true) & wasi.SUBCLOCKFLAGS_SUBSCRIPTION_CLOCK_ABSTIME;
  const now = subject === wasi.CLOCKID_REALTIME ? realTime() : monotonicTime();
  const wait = Number(list.getBigUint64(at + SUBSCRIPTION.timeout, true)) / 1e6 - (absolute ? now : 0);
  if (tag > wasi.EVENTTYPE_FD_WRITE) failWith(wasi.ERRNO_INVAL);
  const deadline = tag === wasi.EVENTTYPE_CLOCK ? performance.now() + wait : Infinity;
  return { user: list.getBigUint64(at, true), tag, subject, deadline };
}

function eventFor(self: Self, { tag, subject, deadline }: Subscription): Event | undefined {
  if (tag === wasi.EVENTTYPE_CLOCK) return performance.now() >= deadline ? [0, 0, 0] : undefined;
  try {
    const answer = self.askForBytes('file', 'readiness', subject, tag === wasi.EVENTTYPE_FD_WRITE);
    const bytes = Number(viewOf(answer).getBigInt64(0, true));
    if (bytes === NOT_READY) return undefined;
    return bytes === HUNG_UP ? [0, 0, wasi.EVENTRWFLAGS_FD_READWRITE_HANGUP] : [0, bytes, 0];
  } catch (error) {
    return [errnoOf(error), 0, 0];
  }
}

/** Returns the number of events. */
export function poll(self: Self, handlers: Handlers, list: number, events: number, count: number): number {
  if (count === 0) failWith(wasi.ERRNO_INVAL);
  const given = viewOf(self.get(list, count * SUBSCRIPTION.size));
  const subscriptions = Array.from({ length: count }, (_, i) => subscriptionAt(given, i * SUBSCRIPTION.size));
  const first = subscriptions.reduce((time, { deadline }) => Math.min(time, deadline), Infinity);
  const hasFiles = subscriptions.some(({ tag }) => tag !== wasi.EVENTTYPE_CLOCK);
  const output = viewOf(new Uint8Array(count * EVENT.size));
  for (const patience = new Patience(self, handlers); ;) {
    let at = 0;
    for (const subscription of subscriptions) {
      const event = eventFor(self, subscription);
      if (!event) continue;
      output.setBigUint64(at, subscription.user, true);
      output.setUint16(at + EVENT.error, event[0], true);
      output.setUint8(at + EVENT.tag, subscription.tag);
      output.setBigUint64(at + EVENT.bytes, BigInt(event[1]), true);
      output.setUint16(at + EVENT.flags, event[2], true);
      at += EVENT.size;
    }
    if (at > 0) return (self.put(events, new Uint8Array(output.buffer, 0, at)), at / EVENT.size);
    if (handlers.interrupts()) failWith(wasi.ERRNO_INTR);
    if (hasFiles) patience.nap(first - performance.now());
    else self.sleepUntil(() => handlers.interrupts(), first - performance.now());
  }
}
