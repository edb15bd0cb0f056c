import { CytotileError, messageOf } from '../core/errors.js';
import { createContext, type Backend, type Context } from '../runtime/context.js';

interface WebGpuPackage {
  create(flags: string[]): GPU;
}

/** Node has no WebGPU of its own. The optional package `webgpu` brings Dawn, which is Chromium's. */
export async function openBackend(backend: Backend | 'auto'): Promise<Context> {
  if (backend === 'cpu') return createContext({ backend });
  // In a variable, so that neither the type checker nor a bundler needs the package.
  const name = 'webgpu';
  const dawn = (await import(/* @vite-ignore */ name).catch((cause) => {
    if (backend === 'auto') return null;
    const reason = messageOf(cause).split('\n')[0];
    throw new CytotileError(
      'gpu-unavailable',
      `--backend gpu needs the package webgpu: npm install webgpu (${reason}).`,
      { cause },
    );
  })) as WebGpuPackage | null;
  return createContext({ backend, gpu: dawn?.create([]) });
}
