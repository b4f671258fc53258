import { standardFile } from '../../files/host/standard.js';
import { hostSystem } from '../../files/host/system.js';
import type { OpenFile } from '../../files/open-file.js';

/** The command's own standard streams. */
export async function standardStreams(): Promise<() => OpenFile[]> {
  const system = await hostSystem();
  return () => ([0, 1, 2] as const).map((fd) => standardFile(system, fd));
}
