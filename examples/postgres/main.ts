// Inserts a row with SQL, and then finds it in PostgreSQL's shared buffers from a second process.
// This is still one backend: the second process only reads the bytes, and runs no SQL.

import { createKernel, SHM_RDONLY, SHM_STAT, ShmidDs } from 'sysvipc-wasm';
import { openDatabase } from './database.js';

const kernel = await createKernel();
const database = await openDatabase(kernel.spawn({ abi: 'wasm32' }));
await database.exec("CREATE TABLE notes (words text); INSERT INTO notes VALUES ('seen from ' || 'next door')");
console.log((await database.query('SELECT words FROM notes')).rows);

const visitor = kernel.spawn();
console.log(visitor.readProc('/proc/sysvipc/shm'));
const status = new ShmidDs();
const address = visitor.shmat(visitor.shmctl(0, SHM_STAT, status), 0, SHM_RDONLY);
const buffers = visitor.view(address, status.shm_segsz, { readOnly: true });
const at = Buffer.from(buffers.buffer, buffers.byteOffset, buffers.length).indexOf('seen from next door');
console.log(at < 0 ? 'the row is not in the segment' : `process ${visitor.pid} finds the row at byte ${at}`);
await database.close();
