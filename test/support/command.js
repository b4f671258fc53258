// Running the `sysvipc` command.

import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { onTestFinished } from 'vitest';
import { root } from './tools.js';

export const CLI = `${root}dist/cli.js`;
/** npm puts the packages' commands on the PATH, and clang would then take their wasm-opt. The tests choose for themselves. */
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes(join('node_modules', '.bin')))
  .join(delimiter);
export const ENVIRONMENT = { ...process.env, PATH, SYSVIPC_STATE: '', LC_ALL: 'C' };

export function runToEnd(command, args, options) {
  const settings = { encoding: 'utf8', env: ENVIRONMENT, timeout: 60_000, killSignal: 'SIGKILL', ...options };
  const { status, stdout, stderr } = spawnSync(command, args, settings);
  return { status, stdout, stderr };
}

export const sysvipc = (args, options) => runToEnd(process.execPath, [CLI, ...args], options);

/** A command in the background. `ended` resolves to its status or signal. */
export function launch(args, options) {
  const child = spawn(process.execPath, [CLI, ...args], { env: ENVIRONMENT, ...options });
  onTestFinished(() => void child.kill('SIGKILL'));
  const text = { stdout: '', stderr: '' };
  for (const name of Object.keys(text)) child[name].on('data', (chunk) => (text[name] += chunk));
  return {
    child,
    text,
    ended: once(child, 'close').then(([status, signal]) => status ?? signal),
    async says(name, pattern) {
      while (!pattern.test(text[name])) await once(child[name], 'data');
      return pattern.exec(text[name]);
    },
  };
}

export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'sysvipc-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}
