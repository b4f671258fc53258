import { availableParallelism } from 'node:os';
import { defineConfig } from 'vitest/config';

// With this set, each of the suite's thousand Node processes would first parse every certificate. No test uses TLS.
delete process.env.NODE_EXTRA_CA_CERTS;

export default defineConfig({
  test: {
    include: ['test/**/*.test.js'],
    globalSetup: 'test/support/setup.js',
    maxWorkers: availableParallelism(),
    testTimeout: 120_000,
    hookTimeout: 120_000,
    server: { deps: { external: [/\/dist\//] } },
  },
});
