// TRACES=2000 runs more. RECORD=1 rewrites the recorded set.

import fc from 'fast-check';
import { readFileSync, writeFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import { beforeAll, expect, it } from 'vitest';
import { compile, describeUnless, missingForLinux, root, succeeds } from '../support/tools.js';
import { expectSameAs, onLinux } from './replay.js';
import { timedTraces, TRACES } from './traces.js';
import { lostRight } from './waiting-traces.js';

const RECORDED = `${root}test/fixtures/linux-traces.json.gz`;
const seed = Number(process.env.SEED ?? 1);
const numRuns = Number(process.env.TRACES ?? 100);

/** Results, with "woken" for a call that another slot's step ended. */
const MUST_OCCUR = {
  semaphores: ['woken 0 ', 'woken -43 ', ' -4 ', ' -11 ', ' -13 ', ' -27 ', ' -34 '],
  objects: ['SIGBUS', ',-1,', ',-9,', ',-13,', ',-16,', ',-17,', ',-75,', ',-95,', '/memfd:', '(deleted)', 'rw-p'],
  futexes: ['woken 0 ', ' 2 ]', ' -4 ', ' -11 ', ' -14 ', ' -22 ', ' -38 ', ' -110 '],
  queues: ['woken 0 ', 'woken 30 ', 'woken -7 ', 'woken -13 ', 'woken -43 ', ' -4 ', ' -11 ', ' -14 ', ' -42 '],
};

const missing = missingForLinux() ?? (!succeeds('chrt', '--fifo', '2', 'true') && 'the right to use SCHED_FIFO');

describeUnless(missing, 'the comparison with this Linux', () => {
  let agent;
  beforeAll(() => void (agent = compile('test/linux/agent.c', 'agent')));

  it.each(Object.keys(TRACES))('finds no difference in %s', async (kind) => {
    let said = '';
    const same = fc.asyncProperty(TRACES[kind], async (trace) => {
      const linux = await onLinux(agent, trace);
      const late = (result, i) => result.replace(new RegExp(`\\[(?!${trace[i][0]})\\d`, 'g'), 'woken');
      said += linux.map(([, result], i) => late(result, i)).join();
      await expectSameAs(linux, trace);
    });
    await fc.assert(same, {
      seed,
      examples: kind === 'queues' ? [[lostRight()]] : [],
      numRuns: kind === 'ids' ? numRuns / 10 : numRuns,
      // On a busy machine, a limit would cut off traces whose outcomes must occur.
      interruptAfterTimeLimit: kind in MUST_OCCUR ? undefined : 80 * numRuns,
    });
    for (const outcome of MUST_OCCUR[kind] ?? []) expect(said.includes(outcome), outcome).toBe(true);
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
