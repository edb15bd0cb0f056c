import { messageOf } from '../core/errors.js';
import { viewAs, type DType, type PixelArray } from '../core/pixels.js';
import type { Stats } from '../core/stats.js';
import { BINDING_BYTES, wordCount, type GpuArray } from './array.js';
import { Buffers } from './buffers.js';
import { Faults } from './faults.js';
import { BUFFER_USAGE, MAP_READ } from './flags.js';
import { compileKernel, GROUP_SIZE, variantOf, type Kernel, type KernelArguments } from './kernel.js';

/** A count for `run` and `run_group`; columns and rows for `run_xy`. */
export type Threads = number | readonly [number, number];

const PARAM_BYTES = 256;
const MAX_GROUPS = 65535;
/** Drivers reset a device that one submission keeps busy for seconds. */
const SUBMISSION = { dispatches: 64, bytes: 2 ** 28 };

/** Memory, kernel launch and read-back on one device: the one place that knows WebGPU's boilerplate. */
export class Gpu {
  readonly device: GPUDevice;
  readonly faults: Faults;
  private readonly stats: Stats;
  private readonly storage: Buffers;
  private readonly staging: Buffers;
  private readonly kernels = new Map<string, Map<string, Kernel>>();
  private readonly params = new ArrayBuffer(SUBMISSION.dispatches * PARAM_BYTES);
  private paramBuffer: GPUBuffer | null = null;
  private commands: ((encoder: GPUCommandEncoder) => void)[] = [];
  private queued = { dispatches: 0, bytes: 0 };

  constructor(device: GPUDevice, stats: Stats, maxIdleBytes: number) {
    this.device = device;
    this.stats = stats;
    const pool = (usage: number): Buffers =>
      new Buffers(
        stats,
        maxIdleBytes,
        (size) => this.createBuffer(size, usage),
        (buffer) => this.destroyBuffer(buffer),
      );
    this.storage = pool(BUFFER_USAGE.storage | BUFFER_USAGE.copySource | BUFFER_USAGE.copyTarget);
    this.staging = pool(BUFFER_USAGE.mapRead | BUFFER_USAGE.copyTarget);
    this.faults = new Faults(device, () => {
      this.storage.distrust();
      this.staging.distrust();
      this.forgetKernels();
    });
  }

  /** Its contents are arbitrary. */
  allocate<D extends DType>(dtype: D, length: number): GpuArray<D> {
    return { buffer: this.storage.take(4 * wordCount({ dtype, length })), dtype, length };
  }

  release({ buffer }: GpuArray): void {
    this.storage.give(buffer);
  }

  /** Queues a command of any kind, in order with the kernels. */
  encode(command: (encoder: GPUCommandEncoder) => void): void {
    this.commands.push(command);
  }

  clear(array: GpuArray): void {
    this.encode((encoder) => encoder.clearBuffer(array.buffer, 0, 4 * wordCount(array)));
  }

  write({ buffer }: GpuArray, data: PixelArray): void {
    // A write overtakes queued commands, which may still need what this pooled buffer holds.
    this.submit();
    const bytes = viewAs('uint8', data) as Uint8Array<ArrayBuffer>;
    const whole = bytes.length - (bytes.length % 4);
    this.faults.watch(() => {
      this.device.queue.writeBuffer(buffer, 0, bytes, 0, whole);
      if (whole === bytes.length) return;
      const lastWord = new Uint8Array(4);
      lastWord.set(bytes.subarray(whole));
      this.device.queue.writeBuffer(buffer, whole, lastWord);
    });
    this.stats.bytesUploaded += bytes.length;
  }

  launch(source: string, threads: Threads, args: KernelArguments): void {
    const [count, rows] = typeof threads === 'number' ? [threads, 1] : threads;
    if (count * rows === 0) return;
    const kernel = this.kernelFor(source, args);
    const offset = this.queued.dispatches++ * PARAM_BYTES;
    const params = new DataView(this.params, offset, PARAM_BYTES);
    params.setUint32(0, count, true);
    params.setUint32(4, rows, true);
    kernel.params.forEach(({ name, isFloat }, i) => {
      if (args[name] === undefined) throw new TypeError(`The kernel's parameter ${name} is missing.`);
      params[isFloat ? 'setFloat32' : 'setUint32'](8 + 4 * i, Number(args[name]), true);
    });

    this.paramBuffer ??= this.createBuffer(this.params.byteLength, BUFFER_USAGE.uniform | BUFFER_USAGE.copyTarget);
    const resources: GPUBufferBinding[] = [{ buffer: this.paramBuffer, offset, size: PARAM_BYTES }];
    for (const array of kernel.arrays.map((name) => args[name] as GpuArray)) {
      const bytes = Math.max(4, 4 * wordCount(array));
      for (let start = 0; start < bytes; start += BINDING_BYTES) {
        resources.push({ buffer: array.buffer, offset: start, size: Math.min(BINDING_BYTES, bytes - start) });
      }
      this.queued.bytes += bytes;
      this.stats.bytesBound += bytes;
    }

    const groups = kernel.entry === 'run_group' ? count : Math.ceil(count / GROUP_SIZE);
    const folds = Math.ceil(groups / MAX_GROUPS);
    this.encode((encoder) => {
      const entries = resources.map((resource, binding) => ({ binding, resource }));
      const pass = encoder.beginComputePass();
      pass.setPipeline(kernel.pipeline);
      pass.setBindGroup(0, this.device.createBindGroup({ layout: kernel.layout, entries }));
      pass.dispatchWorkgroups(Math.ceil(groups / folds), rows * folds);
      pass.end();
    });
    this.stats.dispatches++;
    if (this.queued.dispatches === SUBMISSION.dispatches || this.queued.bytes > SUBMISSION.bytes) this.submit();
  }

  submit(): void {
    const { commands, queued, paramBuffer } = this;
    if (commands.length === 0) return;
    this.commands = [];
    this.queued = { dispatches: 0, bytes: 0 };
    this.faults.watch(() => {
      if (paramBuffer) this.device.queue.writeBuffer(paramBuffer, 0, this.params, 0, queued.dispatches * PARAM_BYTES);
      const encoder = this.device.createCommandEncoder({ label: 'cytotile' });
      for (const command of commands) command(encoder);
      this.device.queue.submit([encoder.finish()]);
    });
  }

  /** Copies each array to its target, with one wait for them all. Rejects if there were faults past `faultsAtStart`. */
  async read(arrays: readonly GpuArray[], targets: readonly PixelArray[], faultsAtStart: number): Promise<void> {
    const sizes = arrays.map((array) => 4 * wordCount(array));
    const buffers = sizes.map((size) => this.staging.take(size));
    this.encode((encoder) =>
      arrays.forEach(({ buffer }, i) => encoder.copyBufferToBuffer(buffer, 0, buffers[i], 0, sizes[i])),
    );
    this.submit();
    this.stats.readbacks++;
    try {
      const mapping = this.faults.watch(() => buffers.map((buffer, i) => buffer.mapAsync(MAP_READ, 0, sizes[i])));
      const failure = (await Promise.allSettled(mapping)).find((outcome) => outcome.status === 'rejected');
      await this.faults.check(faultsAtStart);
      if (failure) throw this.faults.lose(messageOf(failure.reason));
      targets.forEach((target, i) => {
        viewAs('uint8', target).set(new Uint8Array(buffers[i].getMappedRange(0, sizes[i]), 0, target.byteLength));
        this.stats.bytesRead += target.byteLength;
      });
    } finally {
      for (const buffer of buffers) {
        if (buffer.mapState === 'mapped') buffer.unmap();
        this.staging.give(buffer);
      }
    }
  }

  dispose(): void {
    this.commands = [];
    this.storage.destroyAll();
    this.staging.destroyAll();
    this.forgetKernels();
  }

  private kernelFor(source: string, args: KernelArguments): Kernel {
    const variants = this.kernels.get(source) ?? new Map<string, Kernel>();
    const variant = variantOf(args);
    let kernel = variants.get(variant);
    if (!kernel) {
      kernel = this.faults.watch(() => compileKernel(this.device, source, args));
      this.kernels.set(source, variants.set(variant, kernel));
      this.stats.pipelinesCreated++;
    }
    return kernel;
  }

  private forgetKernels(): void {
    this.kernels.clear();
    if (this.paramBuffer) this.destroyBuffer(this.paramBuffer);
    this.paramBuffer = null;
  }

  private createBuffer(size: number, usage: number): GPUBuffer {
    this.stats.buffersCreated++;
    return this.faults.watch(() => this.device.createBuffer({ label: 'cytotile', size, usage }));
  }

  private destroyBuffer(buffer: GPUBuffer): void {
    // Work that is already submitted keeps its buffers; work that is only queued would lose them.
    this.submit();
    buffer.destroy();
  }
}
