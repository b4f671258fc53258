// The live table, the picture of each segment's pages, and memory pressure.

import { KernelError } from '../../common/errors.js';
import { hex } from '../../common/trace.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { PageState } from '../../kernel/memory.js';
import type { Process } from '../../kernel/process.js';
import { listSegments, type SegmentStat } from '../../objects/segment.js';
import { byId, element, tableRows } from './dom.js';

const TICKS_A_SECOND = 4;
const MOST_CELLS = 512;
const LOOKS = ['untouched', 'resident', 'swapped', 'locked'] as const;

function row({ id, key, uid, gid, mode, size, attachments, removed, locked }: SegmentStat): (string | number)[] {
  const status = `${removed ? 'dest ' : ''}${locked ? 'locked' : ''}`;
  return [id, hex(key), `${uid}:${gid}`, mode.toString(8).padStart(3, '0'), size, attachments, status];
}

function picture({ id, locked }: SegmentStat, states: PageState[]): HTMLElement {
  const looks = states.map((state) => (locked && state === 'resident' ? 'locked' : state));
  const counts = LOOKS.map((look) => [looks.filter((other) => other === look).length, look]).filter(([count]) => count);
  const cut = looks.length > MOST_CELLS ? `; the first ${MOST_CELLS} are drawn` : '';
  return element(
    'figure',
    {},
    element('figcaption', {}, `Pages of segment ${id}: ${counts.map((count) => count.join(' ')).join(', ')}${cut}`),
    element(
      'div',
      { ariaHidden: 'true' },
      ...looks.slice(0, MOST_CELLS).map((className) => element('i', { className })),
    ),
  );
}

/** A worker that was killed inside a call holds the lock until it is reaped, which needs this thread. */
export function unlessLocked(action: () => unknown): void {
  try {
    action();
  } catch (error) {
    if (!(error instanceof KernelError) || !['ERR_LOCK_TIMEOUT', 'ERR_PROCESS_EXITED'].includes(error.code))
      throw error;
  }
}

/** `observer` must be root, to see every segment's pages. */
export function showSegments(kernel: Kernel, observer: Process): void {
  let shown = '';
  function refresh(): void {
    const segments = listSegments(observer).map((stat) => ({ stat, states: observer.pageStates(stat.id) ?? [] }));
    if (shown === (shown = JSON.stringify(segments))) return;
    byId('segments').replaceChildren(
      ...tableRows(
        segments.map(({ stat }) => row(stat)),
        7,
        'none: make one with shmget',
      ),
    );
    byId('pages').replaceChildren(...segments.map(({ stat, states }) => picture(stat, states)));
  }
  function swapOut(pages: number): void {
    unlessLocked(() => {
      kernel.reclaim(pages);
      refresh();
    });
  }

  const pressure = byId<HTMLInputElement>('pressure');
  pressure.addEventListener('input', () => (byId('rate').textContent = pressure.value));
  byId('reclaim').addEventListener('click', () => swapOut(Infinity));
  setInterval(() => swapOut(Math.ceil(pressure.valueAsNumber / TICKS_A_SECOND)), 1000 / TICKS_A_SECOND);
}
