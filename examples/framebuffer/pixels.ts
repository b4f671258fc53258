// The frame buffer, through an ordinary pointer.

import { SCREEN_KEY, SCREEN_SIZE, WIDTH } from './screen';
import { shmat, shmget } from './sysvipc';

const IPC_CREAT = 0o1000;

/** If the attach fails this is a negated errno, and the first access faults. */
const screen = shmat(shmget(SCREEN_KEY, SCREEN_SIZE, IPC_CREAT | 0o660), 0, 0);

export function pixelAt(x: i32, y: i32): u32 {
  return load<u32>(screen + 4 * (y * WIDTH + x));
}

export function paint(x: i32, y: i32, red: i32, green: i32, blue: i32): void {
  store<u32>(
    screen + 4 * (y * WIDTH + x),
    0xff000000 | (min(blue, 255) << 16) | (min(green, 255) << 8) | min(red, 255),
  );
}
