/* `draw` paints frames. `show` spins on a plain volatile word, with no system call, and hashes each one. */
#include "common.h"

enum { WIDTH = 320, HEIGHT = 200, FRAMES = 12 };

struct screen {
  volatile unsigned drawn, shown;
  struct pixel {
    uint8_t red, green, blue;
  } rows[HEIGHT][WIDTH];
  double brightness;
};

static void draw(struct screen *screen, unsigned frame) {
  memmove(screen->rows[7], screen->rows[0], sizeof screen->rows[0] * (HEIGHT - 7));
  memset(screen->rows[0], frame, sizeof screen->rows[0] * 2);
  struct pixel row[WIDTH];
  for (int x = 0; x < WIDTH; x++) row[x] = (struct pixel){x, x * frame, x ^ frame};
  memcpy(screen->rows[2], row, sizeof row);
  for (int y = 3; y < HEIGHT; y++)
    for (int x = 0; x < WIDTH; x++) screen->rows[y][x].green += x * y;
  screen->brightness = frame / 8.0;
}

int main(int argc, char **argv) {
  struct screen *screen = attach(KEY, sizeof *screen, 0);
  static struct screen copy;
  for (unsigned frame = 1; frame <= FRAMES; frame++) {
    while (IS("draw") ? screen->shown != frame - 1 : screen->drawn != frame) continue;
    atomic_signal_fence(memory_order_seq_cst);
    if (IS("draw")) draw(screen, frame);
    else copy = *screen;
    atomic_signal_fence(memory_order_seq_cst);
    *(IS("draw") ? &screen->drawn : &screen->shown) = frame;
    uint32_t hash = 0;
    for (size_t i = 0; i < sizeof copy.rows; i++) hash = hash * 33 ^ ((uint8_t *)copy.rows)[i];
    if (IS("show")) printf("frame %u: %08x %.3f\n", frame, hash, copy.brightness);
  }
  return 0;
}
