// Finding and starting the system's browsers, for the benchmark and the tests.

import { spawnSync } from 'node:child_process';
import { type Browser, chromium } from 'playwright-core';

export function find(name: string): string | undefined {
  return spawnSync('which', [name], { encoding: 'utf8' }).stdout?.trim();
}

export const chromiumPath = process.env.CHROMIUM ?? find('chromium');

export function launchChromium(): Promise<Browser> {
  return chromium.launch({ executablePath: chromiumPath, args: ['--disable-gpu', '--disable-quic'] });
}
