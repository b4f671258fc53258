import { createKernel } from 'sysvipc-wasm';
import { compile, instantiate, rewrite } from 'sysvipc-wasm/wasi';

const bytesOf = async (name) => (await fetch(`${name}.wasm`)).arrayBuffer();

async function sideBySide(...programs) {
  const kernel = await createKernel();
  return Promise.all(
    programs.map(async (args) => {
      const worker = new Worker('worker.js', { type: 'module' });
      worker.postMessage({ ticket: kernel.share(), module: await compile(await bytesOf(args[0])), args });
      return new Promise((answered) => (worker.onmessage = ({ data }) => answered(data)));
    }),
  );
}

async function newInstructions() {
  const p = (await createKernel()).spawn({ abi: 'wasm32' });
  const { run } = (await instantiate(p, rewrite(await bytesOf('new')))).exports;
  const address = p.shmat(p.shmget(0, 1, 0o600));
  const results = [run(8), run(address), p.read(address, 1)[0]];
  try {
    run(-4);
  } catch ({ code }) {
    results.push(code);
  }
  return results;
}

const report = async () => ({
  ring: await sideBySide(['producer', '300000'], ['consumer']),
  pointers: await sideBySide(['pointers', '/tmp']),
  fault: await sideBySide(['faults', 'readonly']),
  newInstructions: await newInstructions(),
});
fetch('/report', { method: 'POST', body: JSON.stringify(await report().catch(String)) });
