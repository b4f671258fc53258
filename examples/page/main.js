// serve.js puts the package's files beside this one. With a bundler or an import map, this is 'sysvipc-wasm/run'.
import { run } from './run.js';

const show = (text) => document.getElementById('output').append(text);
const decoder = new TextDecoder();
const print = (bytes) => show(decoder.decode(bytes, { stream: true }));

const [status] = await run([{ program: 'turns.wasm', stdout: print, stderr: print, terminal: true }]);
show(`exit status ${status}\n`);
