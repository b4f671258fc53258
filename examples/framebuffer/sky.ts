// Paints a sun that crosses the sky.

import { animate } from './animate';
import { paint } from './pixels';
import { HORIZON, WIDTH } from './screen';

const SUN_RADIUS = 16;

function draw(seconds: f64): void {
  const sunX = <i32>(WIDTH * (0.5 + 0.35 * Math.sin(seconds / 3)));
  const sunY = <i32>(HORIZON * (0.8 - 0.4 * Math.abs(Math.cos(seconds / 3))));
  for (let y = 0; y < HORIZON; y++) {
    for (let x = 0; x < WIDTH; x++) {
      const squared = (x - sunX) * (x - sunX) + (y - sunY) * (y - sunY);
      const glow = squared < SUN_RADIUS * SUN_RADIUS ? 255 : 150000 / (squared + 900);
      paint(x, y, 40 + (3 * y) / 2 + glow, 50 + y / 2 + (3 * glow) / 4, 130 - y / 3 + glow / 4);
    }
  }
}

export function _start(): void {
  animate(draw);
}
