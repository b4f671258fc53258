// Preloaded into the command, or the script that DIE_IN names: kills it just before its DIE_AT-th step in the file system, or half way through a write.

const fs = require('node:fs');

let steps = process.argv[1]?.endsWith(process.env.DIE_IN ?? '') ? Number(process.env.DIE_AT) : Infinity;
for (const name of ['openSync', 'readdirSync', 'writeSync', 'fsyncSync', 'renameSync', 'rmSync']) {
  const original = fs[name];
  fs[name] = (...args) => {
    if (--steps > 0) return original(...args);
    if (name === 'writeSync' && args[0] > 2) original(args[0], args[1], 0, args[1].length >> 1);
    process.kill(process.pid, 'SIGKILL');
  };
}
require('node:module').syncBuiltinESMExports();
