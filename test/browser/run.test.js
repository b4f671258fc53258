// examples/page, as its own server gives it, with no bundler.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { missingChromium, missingFirefox, openInChromium, openInFirefox, reportFrom } from '../support/browser.js';
import { scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';

const REPORT = `\nfetch('/report', { method: 'POST', body: JSON.stringify(document.body.textContent.trim()) });`;

for (const [name, missing, open] of [
  ['Chromium', missingChromium, openInChromium],
  ['Firefox', missingFirefox, openInFirefox],
]) {
  describeUnless(missing, `run in ${name}`, () => {
    it.each(['examples/page/turns.c', 'test/run/programs/textbook.c', 'test/run/programs/locks.c'])(
      'forks: %s',
      async (source) => {
        const program = compileForWasi(source, '-O1');
        const server = spawn(process.execPath, [`${root}examples/page/serve.js`, program]);
        onTestFinished(() => void server.kill());
        const origin = String((await once(server.stdout, 'data'))[0]).trim();
        const relay = async ({ url }, response) => {
          const answer = await fetch(new URL(url, origin));
          response.writeHead(
            answer.status,
            Object.fromEntries([...answer.headers].filter(([key]) => /^(cross|content-type)/.test(key))),
          );
          response.end(
            Buffer.concat([Buffer.from(await answer.arrayBuffer()), Buffer.from(url === '/main.js' ? REPORT : '')]),
          );
        };
        const { status, stdout } = sysvipc(['run', program], { cwd: scratchFolder() });
        expect(await reportFrom(open, relay, {})).toBe(`${stdout}exit status ${status}`);
      },
    );
  });
}
