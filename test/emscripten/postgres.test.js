import { expect, it } from 'vitest';
import { runToEnd } from '../support/command.js';
import { root } from '../support/tools.js';

it("runs PGlite's PostgreSQL with its shared buffers in a segment", () => {
  const { status, stdout, stderr } = runToEnd('npx', ['tsx', 'examples/postgres/main.ts'], {
    cwd: root,
    timeout: 110_000,
  });
  expect([status, stderr]).toEqual([0, '']);
  expect(stdout).toMatch(/words: 'seen from next door'.* 600 +1\d{8} .*process 2 finds the row at byte \d+\n$/s);
});
