// What the programs and whoever shows their picture agree on. Compiles as AssemblyScript and as TypeScript.

export const SCREEN_KEY = 0xfb0;
export const WIDTH = 320;
export const HEIGHT = 180;
/** Pixels are red, green, blue and alpha. */
export const SCREEN_SIZE = WIDTH * HEIGHT * 4;
export const HORIZON = 108;
