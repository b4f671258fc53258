// TRACES=2000 runs more. RECORD=1 rewrites the recorded set.

import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { compile, describeUnless, missingForLinux, root } from '../support/tools.js';
import { expectSameAs, onLinux } from './replay.js';
import { timedTraces, TRACES } from './traces.js';

const RECORDED = `${root}test/fixtures/linux-traces.json.gz`;
const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.TRACES ?? 100);

describeUnless(missingForLinux(), 'the comparison with this Linux', () => {
  let agent;
  beforeAll(() => void (agent = compile('test/linux/agent.c', 'agent')));

  it.each(Object.keys(TRACES))('finds no difference in %s', async (kind) => {
    const same = fc.asyncProperty(TRACES[kind], async (trace) => expectSameAs(await onLinux(agent, trace), trace));
    await fc.assert(same, { seed, numRuns: kind === 'ids' ? numRuns / 10 : numRuns, interruptAfterTimeLimit: 8000 });
  });

  it('finds no difference in timestamps', async () => {
    const record = async (trace) => ({ trace, linux: await onLinux(agent, trace) });
    const runs = await Promise.all(fc.sample(timedTraces, { seed, numRuns: 16 }).map(record));
    for (const { trace, linux } of runs) await expectSameAs(linux, trace);
    if (!process.env.RECORD) return;
    for (const traces of Object.values(TRACES)) {
      for (const trace of fc.sample(traces, { seed, numRuns: 6 })) runs.push(await record(trace));
    }
    writeFileSync(RECORDED, gzipSync(JSON.stringify(runs)));
  });
});

it('finds no difference from the traces recorded on Linux', async () => {
  const runs = JSON.parse(gunzipSync(readFileSync(RECORDED)));
  expect(runs.length).toBeGreaterThan(30);
  for (const { trace, linux } of runs) await expectSameAs(linux, trace);
});
