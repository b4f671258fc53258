// The peer: the shm functions that PGlite compiles into PostgreSQL. They check no permissions, count no attachments,
// and serve one thread.

import { IPC_CREAT, IPC_RMID, IPC_SET, IPC_STAT } from 'sysvipc-wasm';
import type { Loop, Timer } from '../../host/bench/timer.js';
import { fail, KEY, SIZE } from '../../host/bench/paths.js';
import { notice } from '../../host/bench/progress.js';
import type { PathResult } from '../../host/bench/report.js';

type Exports = Record<`_pgl_shm${'get' | 'at' | 'dt' | 'ctl'}` | '_malloc', (...args: number[]) => number>;

/** In a variable, so that nothing needs the package unless this runs. */
const PACKAGE = '@electric-sql/pglite';

/** Fills in `pglite` for those of `paths` that it has. */
export async function addPglite(timer: Timer, paths: PathResult[], rounds: number): Promise<void> {
  const found = await import(PACKAGE).catch(() =>
    notice(`PGlite's figures are missing: npm install --no-save ${PACKAGE}`),
  );
  if (!found) return;
  const database = await found.PGlite.create();
  const {
    _pgl_shmget: shmget,
    _pgl_shmat: shmat,
    _pgl_shmdt: shmdt,
    _pgl_shmctl: shmctl,
    _malloc,
  } = database.Module as Exports;
  const id = shmget(KEY, SIZE, IPC_CREAT | 0o600);
  const ds = _malloc(256);
  shmctl(id, IPC_STAT, ds);
  const loops: Record<string, Loop> = {
    IPC_STAT(n) {
      for (let i = 0; i < n; i++) if (shmctl(id, IPC_STAT, ds) < 0) fail();
    },
    'shmget, existing key'(n) {
      for (let i = 0; i < n; i++) if (shmget(KEY, 0, 0o600) < 0) fail();
    },
    IPC_SET(n) {
      for (let i = 0; i < n; i++) if (shmctl(id, IPC_SET, ds) < 0) fail();
    },
    'create + IPC_RMID'(n) {
      for (let i = 0; i < n; i++) if (shmctl(shmget(KEY + 1, SIZE, IPC_CREAT | 0o600), IPC_RMID, 0) < 0) fail();
    },
    'shmat + shmdt'(n) {
      for (let i = 0; i < n; i++) if (shmdt(shmat(id, 0, 0)) < 0) fail();
    },
  };
  for (let round = 0; round < rounds; round++) {
    for (const path of paths.filter(({ name }) => name in loops))
      path.pglite = Math.min(timer.time(loops[path.name]), path.pglite ?? Infinity);
  }
  await database.close();
}
