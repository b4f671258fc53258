// examples/page, as its own server gives it, with no bundler.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, it, onTestFinished } from 'vitest';
import { missingChromium, missingFirefox, openInChromium, openInFirefox, reportFrom } from '../support/browser.js';
import { scratchFolder, sysvipc } from '../support/command.js';
import { compileForWasi } from '../support/compilers.js';
import { describeUnless, root } from '../support/tools.js';

const SOURCES = ['examples/page/turns.c', 'test/run/programs/textbook.c', 'test/run/programs/locks.c'];

/** Follows the example's script. It loads the page again for each program, and then reports what all of them showed. */
const REPORT = `
  const shown = [...JSON.parse(sessionStorage.shown ?? '[]'), document.body.textContent.trim()];
  sessionStorage.shown = JSON.stringify(shown);
  if (shown.length < ${SOURCES.length}) location = '/index.html?' + shown.length;
  else fetch('/report', { method: 'POST', body: sessionStorage.shown });`;

async function originFor(program) {
  const server = spawn(process.execPath, [`${root}examples/page/serve.js`, program]);
  onTestFinished(() => void server.kill());
  return String((await once(server.stdout, 'data'))[0]).trim();
}

/** Passes each request on to the server of the program whose turn it is. */
function relayTo(origins) {
  let turn = 0;
  return async (request, response) => {
    const [url, next] = request.url.split('?');
    turn = next ?? turn;
    const answer = await fetch(new URL(url, origins[turn]));
    const headers = [...answer.headers].filter(([key]) => /^(cross|content-type)/.test(key));
    response.writeHead(answer.status, Object.fromEntries(headers));
    response.end(
      Buffer.concat([Buffer.from(await answer.arrayBuffer()), Buffer.from(url === '/main.js' ? REPORT : '')]),
    );
  };
}

for (const [name, missing, open] of [
  ['Chromium', missingChromium, openInChromium],
  ['Firefox', missingFirefox, openInFirefox],
]) {
  describeUnless(missing, `run in ${name}`, () => {
    it('shows what programs that fork and lock show under the command', async () => {
      const programs = SOURCES.map((source) => compileForWasi(source, '-O1'));
      const expected = programs
        .map((program) => sysvipc(['run', program], { cwd: scratchFolder() }))
        .map(({ status, stdout }) => `${stdout}exit status ${status}`);
      const relay = relayTo(await Promise.all(programs.map(originFor)));
      expect(await reportFrom(open, relay, {}, 100_000)).toEqual(expected);
    });
  });
}
