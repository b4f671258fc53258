// poll_oneoff, which is also how a program sleeps.

import { wasi } from '@bjorn3/browser_wasi_shim';
import { viewOf } from '../../common/bytes.js';
import { Word } from '../protocol.js';
import { monotonicTime, realTime } from './clocks.js';
import type { Files } from './files.js';
import type { Handlers } from './handlers.js';
import { failWith, type Self } from './self.js';

const SUBSCRIPTION = { size: 48, tag: 8, subject: 16, timeout: 24, flags: 40 };
const EVENT = { size: 32, error: 8, tag: 10 };
/** How often a pipe of the host is looked at. */
const PIPE_MILLISECONDS = 5;

export function poll(
  self: Self,
  handlers: Handlers,
  files: Files,
  list: number,
  events: number,
  count: number,
): number {
  const memory = viewOf(self.space.own(Infinity));
  if (count === 0) failWith(wasi.ERRNO_INVAL);
  if (count > memory.byteLength / SUBSCRIPTION.size) failWith(wasi.ERRNO_FAULT);
  const subscriptions = Array.from({ length: count }, (_, i) => {
    const at = list + i * SUBSCRIPTION.size;
    const [tag, subject] = [memory.getUint8(at + SUBSCRIPTION.tag), memory.getInt32(at + SUBSCRIPTION.subject, true)];
    const absolute = memory.getUint16(at + SUBSCRIPTION.flags, true) & wasi.SUBCLOCKFLAGS_SUBSCRIPTION_CLOCK_ABSTIME;
    const now = subject === wasi.CLOCKID_REALTIME ? realTime() : monotonicTime();
    const wait = Number(memory.getBigUint64(at + SUBSCRIPTION.timeout, true)) / 1e6 - (absolute ? now : 0);
    const isClock = tag === wasi.EVENTTYPE_CLOCK;
    const file = isClock ? undefined : files.table[subject];
    return {
      user: memory.getBigUint64(at, true),
      tag,
      isClock,
      file,
      deadline: isClock ? performance.now() + wait : Infinity,
    };
  });
  const first = subscriptions.reduce((time, { deadline }) => Math.min(time, deadline), Infinity);
  const step = subscriptions.some(({ file }) => file?.description.kind === 'file') ? PIPE_MILLISECONDS : Infinity;
  for (;;) {
    const news = self.word(Word.News);
    const ready = subscriptions.filter(({ isClock, tag, file, deadline }) =>
      isClock ? performance.now() >= deadline : tag !== wasi.EVENTTYPE_FD_READ || (file?.isReadable() ?? true),
    );
    for (const [i, { user, tag, isClock, file }] of ready.entries()) {
      const at = events + i * EVENT.size;
      for (let part = 0; part < EVENT.size; part += 8) memory.setBigUint64(at + part, part ? 0n : user, true);
      memory.setUint16(at + EVENT.error, isClock || file ? 0 : wasi.ERRNO_BADF, true);
      memory.setUint8(at + EVENT.tag, tag);
    }
    if (ready.length > 0) return ready.length;
    if (handlers.interrupts()) failWith(wasi.ERRNO_INTR);
    self.sleepUntil(
      () => handlers.interrupts() || self.word(Word.News) !== news,
      Math.min(first - performance.now(), step),
    );
  }
}
