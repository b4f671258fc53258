// Reads what the other program has painted above the horizon, and paints its reflection below.

import { animate } from './animate';
import { paint, pixelAt } from './pixels';
import { HEIGHT, HORIZON, WIDTH } from './screen';

function draw(seconds: f64): void {
  for (let y = HORIZON; y < HEIGHT; y++) {
    const depth = y - HORIZON;
    const ripple = <i32>((1 + depth / 7) * Math.sin(300.0 / (depth + 12) + depth / 2.0 + 3 * seconds));
    for (let x = 0; x < WIDTH; x++) {
      const sky = <i32>pixelAt(max(0, min(x + ripple, WIDTH - 1)), HORIZON - 1 - (4 * depth) / 3);
      paint(x, y, (4 * (sky & 255)) / 5, (3 * ((sky >> 8) & 255)) / 4, 20 + (2 * ((sky >> 16) & 255)) / 3);
    }
  }
}

export function _start(): void {
  animate(draw);
}
