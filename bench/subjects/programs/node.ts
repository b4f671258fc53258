// The WASI figures in Node: those of figures.ts, and the ring of examples/ beside the same C on Linux.

import { engineFlags } from '../../../host/cli/run/engine.js';
import { inChild } from '../../measuring/own-process.js';
import { medianOf } from '../../../host/bench/timer.js';
import { notice } from '../../../host/bench/progress.js';
import type { Figure } from '../../../host/bench/report.js';
import { RUN, tryShell } from './shell.js';

const MESSAGES = '5000000';
const ROUNDS = 5;

export function rewrittenFigures(): Figure[] {
  const unaided = inChild([], 'sqlite');
  return [
    ...inChild(engineFlags(), 'wasi'),
    ...unaided.map((figure) => ({ ...figure, name: `${figure.name}, no V8 flags` })),
  ];
}

/** `compile` and `run` are shell commands. The first builds program `$name`. */
function ringFigure(name: string, compile: string, run: string, needs: string): Figure[] {
  const built = tryShell(`for name in producer consumer; do ${compile}; done`).status === 0;
  const rounds = Array.from({ length: built ? ROUNDS : 0 }, () => parseFloat(tryShell(run).stderr));
  if (built && !rounds.some(Number.isNaN)) return [{ name, ...medianOf(rounds), unit: 'M messages/s' }];
  notice(`"${name}" is missing: it needs ${needs}`);
  return [];
}

export function ringFigures(): Figure[] {
  const both = [
    ...ringFigure(
      'ring between two WASI programs',
      'clang --target=wasm32-wasi -O2 examples/ring/$name.c $("$NODE" dist/cli.js cflags) -o build/ring-$name.wasm',
      `${RUN} build/ring-producer.wasm ${MESSAGES} : build/ring-consumer.wasm`,
      'the WASI toolchain (apt-get install clang lld wasi-libc libclang-rt-14-dev-wasm32)',
    ),
    ...ringFigure(
      'ring between two Linux processes',
      'clang -O2 examples/ring/$name.c -o build/ring-$name',
      `unshare -ri sh -c 'build/ring-producer ${MESSAGES} & build/ring-consumer'`,
      'clang, Linux and the right to make namespaces',
    ),
  ];
  if (both.length < 2) return both;
  return [...both, { name: 'ring', value: both[0].value / both[1].value, unit: 'x Linux', least: 0.7 }];
}
