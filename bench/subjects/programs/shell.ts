// Running the built command from a shell, as a user would.

import { spawnSync } from 'node:child_process';

export const RUN = '"$NODE" dist/cli.js run';

export function tryShell(script: string): { status: number | null; stdout: string; stderr: string } {
  const env = { ...process.env, NODE: process.execPath, SYSVIPC_STATE: '' };
  return spawnSync('sh', ['-ec', script], { encoding: 'utf8', env });
}

/** Throws if the script fails. */
export function shell(script: string): { stdout: string; stderr: string } {
  const { status, stdout, stderr } = tryShell(script);
  if (status !== 0) throw new Error(`${script}: ${stderr}`);
  return { stdout, stderr };
}
