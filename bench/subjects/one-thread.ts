// The figures beside the hot paths that need only one thread of Node.

import { createKernel, IPC_PRIVATE, IPC_RMID, type Kernel } from 'sysvipc-wasm';
import { type Loop, repeated, Timer } from '../../host/bench/timer.js';
import { emptyCall, fail, translating } from '../../host/bench/paths.js';
import type { Figure } from '../../host/bench/report.js';
import { type Subject, subjectOn } from '../../host/bench/path-rounds.js';

const MIB = 1 << 20;

export function dataFigures(timer: Timer, { process: p }: Subject): Figure[] {
  const address = p.shmat(p.shmget(IPC_PRIVATE, MIB, 0o600));
  const source = new Uint8Array(MIB).fill(1);
  const target = new Uint8Array(MIB);
  const [write, set] = [repeated(() => p.write(address, source)), repeated(() => target.set(source))];
  const [read, slice] = [repeated(() => p.read(address, MIB)), repeated(() => source.slice())];
  const figures = [
    { name: 'write 1 MiB', ...timer.ratio(write, set), unit: 'x set()', target: 1.2 },
    // Both allocate, and memory that is fresh from the system takes many times the copy to fault in.
    { name: 'read 1 MiB', ...new Timer(400, 'min').ratio(read, slice), unit: 'x slice()', target: 1.2 },
    { name: 'translate', ...timer.ratio(translating(p, address), emptyCall), unit: 'empty calls', target: 3 },
  ];
  p.shmdt(address);
  return figures;
}

export function growthFigures(timer: Timer, { process: p, paths }: Subject): Figure[] {
  const huge = timer.time(repeated(() => p.shmctl(p.shmget(IPC_PRIVATE, 1024 * MIB, 0o600), IPC_RMID) < 0 && fail()));
  const id = p.shmget(IPC_PRIVATE, 4096, 0o600);
  for (let i = 0; i < 1000; i++) p.shmat(id);
  const attaching = paths.filter(({ name }) => name.startsWith('shmat'));
  return [
    { name: 'create + IPC_RMID of 1 GiB', value: huge / 1000, unit: 'us' },
    ...attaching.map(({ name, loop }) => ({
      name: `${name} beside 1,000 attachments`,
      value: timer.time(loop),
      unit: 'ns',
    })),
  ];
}

export async function snapshotFigures(timer: Timer): Promise<Figure[]> {
  const saved = await createKernel();
  const owner = saved.spawn();
  const plain = new Uint8Array(256 * MIB).fill(1);
  owner.write(owner.shmat(owner.shmget(IPC_PRIVATE, plain.length, 0o600)), plain);
  const restore = saved.snapshot();
  const cases = {
    'plain copy': async () => plain.slice(),
    snapshot: async () => saved.snapshot(),
    restore: () => createKernel({ restore }),
  };
  const figures: Figure[] = [];
  for (const [name, task] of Object.entries(cases))
    figures.push({ name: `${name} of 256 MiB`, value: (await timer.timeAsync(task)) / 1e6, unit: 'ms' });
  return figures;
}

export async function startUpFigures(timer: Timer): Promise<Figure[]> {
  const kept: Kernel[] = [];
  const before = process.memoryUsage.rss();
  while (kept.length < 16) kept.push(await createKernel());
  const resident = (process.memoryUsage.rss() - before) / kept.length / MIB;
  return [
    { name: 'createKernel()', value: (await timer.timeAsync(createKernel)) / 1e6, unit: 'ms', target: 2 },
    { name: 'createKernel(), resident', value: resident, unit: 'MiB', target: 4 },
  ];
}

export async function coarseFigures(timer: Timer): Promise<Figure[]> {
  const { paths } = subjectOn(await createKernel({ clock: 'coarse' }));
  // The clock's thread starts at the first timestamp, and needs a turn of the event loop.
  paths.forEach(({ loop }) => loop(1000));
  await new Promise((elapsed) => setTimeout(elapsed, 300));
  return paths
    .filter(({ coarse }) => coarse)
    .map(({ name, loop, coarse }) => ({
      name: `${name}, coarse clock`,
      ...timer.ratio(loop, emptyCall),
      unit: 'empty calls',
      target: coarse,
    }));
}

export async function severalKernelsFigures(timer: Timer): Promise<Figure[]> {
  const loops: Loop[] = [];
  const figures: Figure[] = [];
  for (const kernels of [1, 4]) {
    while (loops.length < kernels) loops.push(subjectOn(await createKernel()).paths[0].loop);
    loops.forEach((loop) => timer.time(loop));
    const name = `IPC_STAT, ${kernels} ${kernels > 1 ? 'kernels' : 'kernel'} in the thread`;
    figures.push({ name, ...timer.ratio(loops[kernels - 1], emptyCall), unit: 'empty calls', target: 8 });
  }
  return figures;
}
