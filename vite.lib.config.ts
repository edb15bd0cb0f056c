import { defineConfig } from 'vite';
import { assemblyScript } from './scripts/wasm-plugin.mjs';
import { wgsl } from './scripts/wgsl-plugin.mjs';

const workerUrl = {
  name: 'worker-url',
  enforce: 'pre' as const,
  transform: (code: string, id: string) =>
    id.endsWith('run/thread.ts')
      ? code.replace("new URL('../../workers/worker.ts'", "new URL(/* @vite-ignore */ './worker.js'")
      : null,
};

export default defineConfig({
  plugins: [wgsl(), assemblyScript(), workerUrl],
  build: {
    minify: false,
    sourcemap: true,
    lib: {
      formats: ['es'],
      entry: {
        index: 'src/index.ts',
        slide: 'src/slide/index.ts',
        io: 'src/io/index.ts',
        worker: 'src/workers/worker.ts',
        cli: 'src/cli/main.ts',
      },
    },
    rolldownOptions: { external: [/^node:/, 'webgpu'] },
  },
});
