// PGlite as npm has it, with PostgreSQL's shared buffers in a System V segment.

import { PGlite } from '@electric-sql/pglite';
import type { Process } from 'sysvipc-wasm';
import { connect } from 'sysvipc-wasm/emscripten';

/** PGlite builds PostgreSQL with these in place of the real calls. */
const stubs = { pgl_shmget: 'shmget', pgl_shmat: 'shmat', pgl_shmdt: 'shmdt', pgl_shmctl: 'shmctl' } as const;

export async function openDatabase(process: Process): Promise<PGlite> {
  // initdb starts PostgreSQL several times over, so an ordinary PGlite makes the empty database.
  const empty = await PGlite.create();
  const loadDataDir = await empty.dumpDataDir('none');
  await empty.close();

  const binary = new URL('pglite.wasm', import.meta.resolve('@electric-sql/pglite'));
  // An extension is how PGlite lets its Emscripten options be changed.
  const setup = async (_: unknown, options: object): Promise<{ emscriptenOpts: object }> => ({
    emscriptenOpts: { ...options, ...connect(process, binary, { stubs }) },
  });
  return PGlite.create({
    loadDataDir,
    startParams: [...PGlite.defaultStartParams, '-c', 'shared_memory_type=sysv'],
    extensions: { sysvipc: { name: 'sysvipc', setup } },
  });
}
