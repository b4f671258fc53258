// Running the built command from a shell, as a user would.

import { spawnSync } from 'node:child_process';

export const RUN = '"$NODE" dist/cli.js run';

export function shell(script: string): { stdout: string; stderr: string } {
  const env = { ...process.env, NODE: process.execPath, SYSVIPC_STATE: '' };
  const { status, stdout, stderr } = spawnSync('sh', ['-ec', script], { encoding: 'utf8', env });
  if (status !== 0) throw new Error(`${script}: ${stderr}`);
  return { stdout, stderr };
}
