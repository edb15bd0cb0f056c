import { playwright } from '@vitest/browser-playwright';
import { defineConfig, mergeConfig } from 'vitest/config';
import { launchOptions } from './scripts/browser.mjs';
import viteConfig from './vite.config';

const inNode = (name: string, include: string) => ({ extends: true, test: { name, include: [include] } });

export default mergeConfig(
  viteConfig,
  defineConfig({
    test: {
      testTimeout: 120_000,
      hookTimeout: 120_000,
      projects: [
        // `npm test` runs these two; they need nothing but Node and Chromium.
        inNode('node', 'tests/**/*.node.test.ts'),
        {
          extends: true,
          test: {
            name: 'browser',
            include: ['tests/**/*.browser.test.ts'],
            browser: {
              enabled: true,
              headless: true,
              screenshotFailures: false,
              provider: playwright({ launchOptions: launchOptions() }),
              instances: [{ browser: 'chromium' }],
            },
          },
        },
        // Other tools read what we write: needs the Debian packages that .ci/run installs.
        inNode('interop', 'tests/**/*.interop.test.ts'),
        // Real files that are not ours to publish: needs the folder named by CYTOTILE_REFERENCE_DATA.
        inNode('reference', 'tests/**/*.reference.test.ts'),
      ],
    },
  }),
);
