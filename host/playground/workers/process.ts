// One process, which makes the visitor's calls.

import { joinKernel } from '../../kernel/kernel.js';
import { CALLS, type Outcome } from '../calls.js';
import type { Birth, Request } from '../messages.js';

async function begin({ ticket, uid, gid }: Birth, answer: MessagePort): Promise<void> {
  const self = (await joinKernel(ticket)).spawn({ uid, gid, abi: 'wasm32' });

  onmessage = async ({ data: { call, values }, ports: [port] }: MessageEvent<Request>) =>
    port.postMessage((await CALLS[call].perform(self, values)) satisfies Outcome);
  answer.postMessage(self.pid);
}

// The page hears of an error, but not of a rejection.
onmessage = ({ data, ports: [port] }: MessageEvent<Birth>) => begin(data, port).catch(reportError);
