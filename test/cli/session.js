// Runs the command lines that it reads as a shell would run `sysvipc`, but in one process, since starting is most of their cost.

import { readFileSync, writeSync } from 'node:fs';

const cli = new URL('../../dist/cli.js', import.meta.url);

for (const [i, line] of readFileSync(0, 'utf8').split('\n').entries()) {
  writeSync(1, `$ ${line}\n`);
  process.argv.splice(2, Infinity, ...line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', '')));
  await import(`${cli}?${i}`);
  writeSync(1, `status ${process.exitCode}\n`);
}
