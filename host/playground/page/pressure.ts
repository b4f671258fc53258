// The picture of each segment's pages, and memory pressure.

import { everyTick, unlessLocked } from './world.js';
import { byId, element } from './dom.js';
import type { Processes } from './processes.js';
import type { PageState } from '../../kernel/memory.js';
import { listSegments, type SegmentStat } from '../../objects/segment.js';

/** A large segment has one square for several pages. */
const MOST_SQUARES = 96;
const MOST_PICTURES = 12;
const LOOKS = ['untouched', 'resident', 'swapped', 'locked'] as const;

type Look = (typeof LOOKS)[number];

/** The commonest first. */
const tally = (looks: Look[]): [count: number, look: Look][] =>
  LOOKS.map((look): [number, Look] => [looks.filter((other) => other === look).length, look])
    .filter(([count]) => count > 0)
    .sort(([a], [b]) => b - a);

function describe({ id, locked }: SegmentStat, states: PageState[]): { caption: string; squares: Look[] } {
  const looks = states.map((state) => (locked && state === 'resident' ? 'locked' : state));
  const each = Math.ceil(looks.length / MOST_SQUARES) || 1;
  const counts = tally(looks).map((count) => count.join(' '));
  return {
    caption: `Pages of segment ${id}: ${counts.join(', ')}${each > 1 ? `; a square is ${each} pages` : ''}`,
    squares: Array.from(
      { length: Math.ceil(looks.length / each) },
      (_, i) => tally(looks.slice(i * each, (i + 1) * each))[0][1],
    ),
  };
}

export function showPressure(processes: Processes): void {
  let shown = '';
  function refresh(): void {
    const { observer } = processes.world;
    const segments = listSegments(observer).slice(0, MOST_PICTURES);
    const pictures = segments.map((stat) => describe(stat, observer.pageStates(stat.id) ?? []));
    if (shown === (shown = JSON.stringify(pictures))) return;
    const figures = pictures.map(({ caption, squares }) =>
      element(
        'figure',
        {},
        element('figcaption', {}, caption),
        element('div', { ariaHidden: 'true' }, ...squares.map((className) => element('i', { className }))),
      ),
    );
    byId('pages').replaceChildren(...figures);
  }

  const pressure = byId<HTMLInputElement>('pressure');
  pressure.addEventListener('input', () => (byId('rate').textContent = pressure.value));
  byId('reclaim').addEventListener('click', () => unlessLocked(() => processes.world.kernel.reclaim(Infinity)));
  everyTick((seconds) => {
    processes.world.kernel.reclaim(Math.ceil(pressure.valueAsNumber * seconds));
    if (!byId('pressure-tool').hidden) refresh();
  });
}
