import { ConsoleStdout, File, OpenFile, PreopenDirectory, WASI } from '@bjorn3/browser_wasi_shim';
import { joinKernel } from 'sysvipc-wasm';
import { instantiate } from 'sysvipc-wasm/wasi';

onmessage = async ({ data: { ticket, module, args } }) => {
  const lines = [];
  const output = ConsoleStdout.lineBuffered((line) => lines.push(line));
  const stdin = new OpenFile(new File(new TextEncoder().encode('typed')));
  const fds = [stdin, output, ConsoleStdout.lineBuffered(() => {}), new PreopenDirectory('/tmp', new Map())];
  const wasi = new WASI(args, [], fds, { debug: false });
  const process = (await joinKernel(ticket)).spawn({ abi: 'wasm32' });
  try {
    lines.push(wasi.start(await instantiate(process, module, { wasi_snapshot_preview1: wasi.wasiImport })));
  } catch (error) {
    lines.push(error.message);
  }
  process.exit();
  postMessage(lines);
};
