import { messageOf } from '../core/errors.js';

export function describeAdapter(info: GPUAdapterInfo | undefined): string {
  const parts = [info?.vendor, info?.architecture, info?.device, info?.description];
  return parts.filter(Boolean).join(' ') || 'unnamed adapter';
}

function isSoftware({ info }: GPUAdapter): boolean {
  return info?.isFallbackAdapter || /swiftshader|llvmpipe|lavapipe|basic render/i.test(describeAdapter(info));
}

/** A device with WebGPU's default limits, or the reason why there is none. */
export async function requestDevice(gpu: GPU | undefined, allowSoftware: boolean): Promise<GPUDevice | string> {
  if (!gpu) return 'WebGPU is not available here';
  try {
    const adapter = await gpu.requestAdapter({ powerPreference: 'high-performance' });
    if (!adapter) return 'WebGPU found no adapter';
    if (!allowSoftware && isSoftware(adapter)) {
      return `the only WebGPU adapter is a software one (${describeAdapter(adapter.info)}), which is slower than the CPU`;
    }
    return await adapter.requestDevice({ label: 'cytotile' });
  } catch (error) {
    return `WebGPU gave no device (${messageOf(error)})`;
  }
}
