// Starts the two programs of examples/framebuffer, and shows the segment that they paint.

import { HEIGHT, SCREEN_KEY, SCREEN_SIZE, WIDTH } from '../../../examples/framebuffer/screen.js';
import { SystemError } from '../../objects/errors.js';
import { openSegment, type Segment } from '../../objects/segment.js';
import type { Launch } from '../../run/supervisor/launch.js';
import { byId, onPress } from './dom.js';
import { echo } from './log.js';
import type { Processes } from './processes.js';
import { unlessLocked } from './world.js';

const PROGRAMS = [
  { name: 'sky', uid: 2000 },
  { name: 'sea', uid: 2001 },
];
const VIDEO_GROUP = 44;

export function showFrameBuffer(processes: Processes): void {
  const canvas = Object.assign(byId<HTMLCanvasElement>('screen'), { width: WIDTH, height: HEIGHT });
  const image = new ImageData(WIDTH, HEIGHT);
  const running = new Map<string, Launch>();
  const isRunning = (launch: Launch | undefined): boolean => launch !== undefined && launch.living().length > 0;
  let screen: Segment | undefined;

  function attach(): void {
    try {
      screen = openSegment(processes.world.observer, { key: SCREEN_KEY, readOnly: true });
    } catch (error) {
      // No program has made it yet, or the visitor has removed it.
      if (!(error instanceof SystemError)) throw error;
    }
  }

  function draw(): void {
    const painting = [...running.values()].some(isRunning);
    if (painting && !screen) attach();
    if (!screen) return;
    if (painting) {
      // A canvas does not take shared memory.
      image.data.set(screen.bytes.subarray(0, SCREEN_SIZE));
      canvas.getContext('2d')?.putImageData(image, 0, 0);
    } else {
      const unused = screen;
      screen = undefined;
      unused.close();
    }
  }

  for (const { name } of PROGRAMS) echo(name, 'frames-log');
  onPress(byId('animate'), async () => {
    for (const { name, uid } of PROGRAMS.filter((program) => !isRunning(running.get(program.name))))
      running.set(name, await processes.runProgram(name, { uid, gid: VIDEO_GROUP }));
  });
  requestAnimationFrame(function frame() {
    requestAnimationFrame(frame);
    unlessLocked(draw);
  });
}
