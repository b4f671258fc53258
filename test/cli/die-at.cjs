// Preloaded into the command: kills it just before its DIE_AT-th step in the file system, or half way through a write.

const fs = require('node:fs');

let steps = Number(process.env.DIE_AT);
for (const name of ['openSync', 'readdirSync', 'writeSync', 'fsyncSync', 'renameSync', 'rmSync']) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (--steps > 0) return original(...args);
    if (name === 'writeSync' && args[0] > 2) original(args[0], args[1], 0, args[1].length >> 1);
    process.kill(process.pid, 'SIGKILL');
  };
}
require('node:module').syncBuiltinESMExports();
