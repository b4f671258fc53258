// npm run bench [-- --quick] [-- --json]

import { parseArgs } from 'node:util';
import { createKernel, IPC_CREAT, IPC_PRIVATE, IPC_RMID, type Kernel, type Process } from 'sysvipc-wasm';
import { measureLinux } from './linux.js';
import { type Loop, Timer } from './measure.js';
import { clockRead, emptyCall, fail, hotPaths, type Path, translating } from './paths.js';
import { workerFigures } from './workers.js';
import { type Figure, printReport, type Report } from './report.js';

const MIB = 1 << 20;
const { values: flags } = parseArgs({ options: { quick: { type: 'boolean' }, json: { type: 'boolean' } } });
const timer = new Timer(80);

function repeated(action: () => unknown): Loop {
  return (n) => {
    for (let i = 0; i < n; i++) action();
  };
}

/** Keys that differ only in their high bits, which a weak hash would put in one bucket. */
function withOtherSegments(p: Process, count: number, loops: Loop[]): number[] {
  const ids = Array.from({ length: count }, (_, i) => p.shmget((i + 1) << 16, 4096, IPC_CREAT | 0o600));
  if (ids.includes(-1)) throw new Error(`could not create ${count} segments`);
  const times = loops.map((loop) => timer.time(loop));
  for (const id of ids) p.shmctl(id, IPC_RMID);
  return times;
}

function dataFigures(p: Process): Figure[] {
  const address = p.shmat(p.shmget(IPC_PRIVATE, MIB, 0o600));
  const source = new Uint8Array(MIB).fill(1);
  const target = new Uint8Array(MIB);
  const loopRatio = (ours: Loop, plain: Loop): number => {
    const rounds = Array.from({ length: 5 }, () => [timer.time(ours), timer.time(plain)]);
    return Math.min(...rounds.map(([time]) => time)) / Math.min(...rounds.map(([, time]) => time));
  };
  const ratio = (ours: () => unknown, plain: () => unknown): number => loopRatio(repeated(ours), repeated(plain));
  const figures = [
    {
      name: 'write 1 MiB',
      value: ratio(
        () => p.write(address, source),
        () => target.set(source),
      ),
      unit: 'x set()',
      target: 1.2,
    },
    {
      name: 'read 1 MiB',
      value: ratio(
        () => p.read(address, MIB),
        () => source.slice(),
      ),
      unit: 'x slice()',
      target: 1.2,
    },
    { name: 'translate', value: loopRatio(translating(p, address), emptyCall), unit: 'empty calls', target: 3 },
  ];
  p.shmdt(address);
  return figures;
}

function growthFigures(p: Process, paths: Path[]): Figure[] {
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

async function snapshotFigures(): Promise<Figure[]> {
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

async function startUpFigures(): Promise<Figure[]> {
  const kept: Kernel[] = [];
  const before = process.memoryUsage.rss();
  while (kept.length < 16) kept.push(await createKernel());
  const resident = (process.memoryUsage.rss() - before) / kept.length / MIB;
  return [
    { name: 'createKernel()', value: (await timer.timeAsync(createKernel)) / 1e6, unit: 'ms', target: 2 },
    { name: 'createKernel(), resident', value: resident, unit: 'MiB', target: 4 },
  ];
}

const kernel = await createKernel({ maxBytes: (flags.quick ? 1024 : 2048) * MIB });
// Before there is any garbage, whose collection would hide what a kernel adds to the resident size.
const startUp = flags.quick ? [] : await startUpFigures();
kernel.spawn({ uid: 0 }).writeProc('/proc/sys/kernel/shmmni', '32768');
const p = kernel.spawn({ memory: new WebAssembly.Memory({ initial: 1 }) });
const paths = hotPaths(p);

const linux = measureLinux(flags.quick ? 4 : 8);
const loops = paths.map(({ loop }) => loop);
// A shared machine changes speed from second to second, so the cases take turns and each keeps its best round.
const rounds = Array.from({ length: flags.quick ? 2 : 4 }, () => [
  [emptyCall, clockRead].map((loop) => timer.time(loop)),
  ...(flags.quick ? [0] : [0, 4000, 32766]).map((others) => withOtherSegments(p, others, loops)),
]);
const [[empty, clock], alone, beside4000 = [], beside32766 = []] = rounds[0].map((times, row) =>
  times.map((_, i) => Math.min(...rounds.map((round) => round[row][i]))),
);
const report: Report = {
  runtime: `Node ${process.version}`,
  empty,
  clock,
  emptySyscall: linux.get('empty'),
  paths: paths.map(({ name, calls, clocks }, i) => ({
    name,
    time: alone[i],
    target: calls * empty + clocks * clock,
    linux: linux.get(name),
    beside4000: beside4000[i],
    beside32766: beside32766[i],
  })),
  figures: flags.quick
    ? []
    : [
        ...dataFigures(p),
        ...growthFigures(p, paths),
        ...startUp,
        ...(await workerFigures(linux)),
        ...(await snapshotFigures()),
      ],
};
if (flags.json) console.log(JSON.stringify(report, null, 2));
else printReport(report);
