// Three users create, share, inspect, lock and remove a segment.

import {
  createKernel,
  errnoName,
  IPC_CREAT,
  IPC_RMID,
  IPC_SET,
  IPC_STAT,
  type Process,
  SHM_LOCK,
  SHM_RDONLY,
  SHM_UNLOCK,
  ShmidDs,
  strerror,
} from 'sysvipc-wasm';

const KEY = 0x5eed;
const kernel = await createKernel();
const alice = kernel.spawn({ uid: 1000, gid: 100 });
const bob = kernel.spawn({ uid: 1001, gid: 100 });
const carol = kernel.spawn({ uid: 1002, gid: 200 });

function say(what: string, outcome: string | number): void {
  console.log(what.padEnd(56), String(outcome));
}

function call(what: string, caller: Process, result: number): number {
  const value = result > 0xffff ? `0x${result.toString(16)}` : result;
  say(what, result < 0 ? `${errnoName(caller.errno)}: ${strerror(caller.errno)}` : value);
  return result;
}

const id = call('alice creates 64 KiB with mode 0600', alice, alice.shmget(KEY, 65536, IPC_CREAT | 0o600));
const hers = call('alice attaches it and writes a greeting', alice, alice.shmat(id));
alice.write(hers, new TextEncoder().encode('hello, bob'));
call('bob attaches it', bob, bob.shmat(id, 0, SHM_RDONLY));

const ds = new ShmidDs();
alice.shmctl(id, IPC_STAT, ds);
ds.shm_perm.mode = 0o640;
call('alice lets her group read', alice, alice.shmctl(id, IPC_SET, ds));
const his = call('bob finds it by key and attaches it read-only', bob, bob.shmat(bob.shmget(KEY, 0, 0), 0, SHM_RDONLY));
say('bob reads', new TextDecoder().decode(bob.read(his, 10)));
call('carol, of another group, inspects it', carol, carol.shmctl(id, IPC_STAT, ds));

call('alice locks it', alice, alice.shmctl(id, SHM_LOCK));
say('pages swapped out under memory pressure', kernel.reclaim(100));
call('alice unlocks it', alice, alice.shmctl(id, SHM_UNLOCK));
say('pages swapped out under memory pressure', kernel.reclaim(100));

call('bob removes it', bob, bob.shmctl(id, IPC_RMID));
call('alice removes it', alice, alice.shmctl(id, IPC_RMID));
bob.shmctl(id, IPC_STAT, ds);
say('it lives on while attached', `mode 0${ds.shm_perm.mode.toString(8)}, nattch ${ds.shm_nattch}`);
bob.exit();
alice.shmdt(hers);
call('bob has exited and alice has detached; she inspects it', alice, alice.shmctl(id, IPC_STAT, ds));
console.log();
