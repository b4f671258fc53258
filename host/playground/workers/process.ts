// One process. It makes the visitor's calls, and may run a frame buffer program as well.

import { joinKernel } from '../../kernel/kernel.js';
import type { Process } from '../../kernel/process.js';
import { instantiate } from '../../wasi/program.js';
import { CALLS, type Outcome } from '../calls.js';
import type { Birth, Request } from '../messages.js';

const FRAME_MILLISECONDS = 33;

async function runProgram(self: Process, file: string): Promise<void> {
  const { exports } = await instantiate(self, await (await fetch(file)).arrayBuffer());
  const draw = exports.draw as (seconds: number) => void;
  setInterval(() => draw(performance.now() / 1000), FRAME_MILLISECONDS);
}

async function begin({ ticket, uid, gid, program }: Birth, answer: MessagePort): Promise<void> {
  const self = (await joinKernel(ticket)).spawn({ uid, gid, abi: 'wasm32' });
  if (program) await runProgram(self, program);
  onmessage = async ({ data: { call, values }, ports: [port] }: MessageEvent<Request>) =>
    port.postMessage((await CALLS[call].perform(self, values)) satisfies Outcome);
  answer.postMessage(self.pid);
}

// The page hears of an error, but not of a rejection.
onmessage = ({ data, ports: [port] }: MessageEvent<Birth>) => begin(data, port).catch(reportError);
