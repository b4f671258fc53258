import { IPC_CREAT, joinKernel, SEM_UNDO } from 'sysvipc-wasm';

self.onmessage = async ({ data: { ticket, id } }) => {
  const p = (await joinKernel(ticket).catch(({ code }) => self.postMessage(code)))?.spawn();
  if (!p) return;
  const grown = p.shmget(5, 32 << 20, IPC_CREAT | 0o600);
  p.write(p.shmat(grown) + (32 << 20) - 1, Uint8Array.of(42));
  p.shmat(id);
  p.semop(0, [{ sem_num: 0, sem_op: -1, sem_flg: SEM_UNDO }]);
  p.msgsnd(0, 5, new Uint8Array(1));
  self.postMessage(grown);
  for (;;) p.fork().exit();
};
