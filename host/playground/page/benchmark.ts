// Runs the benchmark in a worker, and draws its bars.

import type { BenchmarkMessage } from '../messages.js';
import { byId, element, onPress } from './dom.js';

function draw(times: [name: string, time: number][]): void {
  const longest = Math.max(...times.map(([, time]) => time));
  const rows = times.flatMap(([name, time]) => {
    const bar = element('span', {});
    bar.style.setProperty('--share', String(time / longest));
    return [element('dt', {}, name), element('dd', {}, bar, `${time.toFixed(1)} ns`)];
  });
  byId('chart').replaceChildren(...rows);
}

export function offerBenchmark(): void {
  const progress = byId('progress');
  onPress(byId('measure'), async () => {
    const worker = new Worker('benchmark.js', { type: 'module' });
    progress.textContent = await new Promise<string>((ended) => {
      worker.onerror = ({ message }) => ended(`The benchmark failed: ${message ?? 'its worker could not be loaded'}`);
      worker.onmessage = ({ data }: MessageEvent<BenchmarkMessage>) => {
        if (typeof data === 'string') return void (progress.textContent = data);
        draw(data);
        ended('The best round of each; shorter is faster.');
      };
    });
    worker.terminate();
  });
}
