/** A WebGPU device behind four verbs: allocate, upload, dispatch, read. */

/** The device was lost, ran out of memory or refused a kernel. The CPU path can take over. */
export class GpuError extends Error {
  /** Names the class in logs. */
  override readonly name = "GpuError";
}

/** What decides a kernel's speed on a graphics card. */
export interface Traffic {
  /** Kernels launched. */
  dispatches: number;
  /** Waits for a result. */
  readBacks: number;
  /** Sent to the device. */
  bytesUp: number;
  /** Fetched from it. */
  bytesDown: number;
}

/** One launch of a kernel whose entry point is `main`. */
export interface Launch {
  /** Storage buffers, for bindings 0, 1, … of group 0. The kernel must use them all. */
  buffers: readonly GPUBuffer[];
  /**
   * Workgroups to run. Past 65,535 they are folded into two axes, so a kernel numbers its group
   * `workgroup_id.x + workgroup_id.y * num_workgroups.x` and checks that against its count.
   */
  groups: number;
}

const MOST_GROUPS = 65535;

/** An open device. Launches queue up, and the next `read` submits them together. */
export class Gpu implements Disposable {
  /** Totals since it was opened. */
  readonly traffic: Traffic = { dispatches: 0, readBacks: 0, bytesUp: 0, bytesDown: 0 };
  /** The adapter's own description. */
  readonly name: string;
  /** It is emulated on the CPU. */
  readonly software: boolean;
  /** The largest buffer that a kernel can bind, in bytes. Split work to fit. */
  readonly mostBytes: number;
  readonly #device: GPUDevice;
  readonly #pipelines = new Map<string, GPUComputePipeline>();
  #encoder?: GPUCommandEncoder;

  private constructor(device: GPUDevice, info: GPUAdapterInfo) {
    this.#device = device;
    this.name = info.description || info.device || "unnamed adapter";
    this.software = info.isFallbackAdapter;
    const { maxStorageBufferBindingSize, maxBufferSize } = device.limits;
    this.mostBytes = Math.min(maxStorageBufferBindingSize, maxBufferSize);
    this.#watch();
  }

  /** Opens the best adapter with its real limits. Having none is a normal result. */
  static async open(): Promise<Gpu | undefined> {
    const adapter = await navigator.gpu?.requestAdapter({ powerPreference: "high-performance" });
    if (!adapter) return undefined;
    const { maxStorageBufferBindingSize, maxBufferSize, maxStorageBuffersPerShaderStage } =
      adapter.limits;
    const device = await adapter.requestDevice({
      requiredLimits: {
        maxStorageBufferBindingSize,
        maxBufferSize,
        maxStorageBuffersPerShaderStage,
      },
    });
    return new Gpu(device, adapter.info);
  }

  /** A zeroed storage buffer. Destroy it after the `read` that follows its last use. */
  allocate(bytes: number): GPUBuffer {
    if (bytes > this.mostBytes) {
      throw new GpuError(`a buffer of ${bytes} bytes exceeds the adapter's ${this.mostBytes}`);
    }
    return this.#device.createBuffer({
      // An empty buffer cannot be bound, and copies move whole words.
      size: Math.max(16, Math.ceil(bytes / 4) * 4),
      usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC | GPUBufferUsage.COPY_DST,
    });
  }

  /** Copies an array to a new storage buffer, or over an old one after the launches so far. */
  upload(data: ArrayBufferView, buffer?: GPUBuffer): GPUBuffer {
    if (buffer) this.#submit();
    else buffer = this.allocate(data.byteLength);
    let bytes = new Uint8Array(data.buffer, data.byteOffset, data.byteLength);
    if (bytes.length % 4 !== 0 || bytes.buffer instanceof SharedArrayBuffer) {
      const words = new Uint8Array(Math.ceil(bytes.length / 4) * 4);
      words.set(bytes);
      bytes = words;
    }
    if (bytes.length > 0) {
      this.#device.queue.writeBuffer(buffer, 0, bytes as Uint8Array<ArrayBuffer>);
    }
    this.traffic.bytesUp += bytes.length;
    return buffer;
  }

  /** Queues a kernel, given as WGSL. It is compiled once for each text. */
  dispatch(code: string, { buffers, groups }: Launch): void {
    if (groups === 0) return;
    const pipeline = this.#pipeline(code);
    const pass = (this.#encoder ??= this.#device.createCommandEncoder()).beginComputePass();
    pass.setPipeline(pipeline);
    const entries = buffers.map((buffer, binding) => ({ binding, resource: { buffer } }));
    pass.setBindGroup(
      0,
      this.#device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }),
    );
    const rows = Math.ceil(groups / MOST_GROUPS);
    pass.dispatchWorkgroups(Math.ceil(groups / rows), rows);
    pass.end();
    this.traffic.dispatches++;
  }

  /** Runs what is queued and fetches the start of a buffer. It costs milliseconds however small. */
  async read(buffer: GPUBuffer, bytes: number = buffer.size): Promise<ArrayBuffer> {
    const size = Math.max(4, Math.ceil(bytes / 4) * 4);
    const usage = GPUBufferUsage.MAP_READ | GPUBufferUsage.COPY_DST;
    const staging = this.#device.createBuffer({ size, usage });
    try {
      this.#encoder ??= this.#device.createCommandEncoder();
      this.#encoder.copyBufferToBuffer(buffer, 0, staging, 0, size);
      this.#submit();
      const faults = [this.#device.popErrorScope(), this.#device.popErrorScope()];
      this.#watch();
      const fault = (await Promise.all(faults)).find(Boolean);
      if (fault) throw new Error(fault.message);
      await staging.mapAsync(GPUMapMode.READ);
      this.traffic.readBacks++;
      this.traffic.bytesDown += size;
      return staging.getMappedRange().slice(0, bytes);
    } catch (cause) {
      throw new GpuError(`${this.name} failed: ${(cause as Error).message}`, { cause });
    } finally {
      staging.destroy();
    }
  }

  /** Frees the device and all its buffers. */
  [Symbol.dispose](): void {
    this.#device.destroy();
  }

  /** Catches faults until the next `read`. A compiler's message has the line, column and source. */
  #watch(): void {
    this.#device.pushErrorScope("validation");
    this.#device.pushErrorScope("out-of-memory");
  }

  #submit(): void {
    if (this.#encoder) this.#device.queue.submit([this.#encoder.finish()]);
    this.#encoder = undefined;
  }

  #pipeline(code: string): GPUComputePipeline {
    let pipeline = this.#pipelines.get(code);
    if (!pipeline) {
      const compute = { module: this.#device.createShaderModule({ code }), entryPoint: "main" };
      pipeline = this.#device.createComputePipeline({ layout: "auto", compute });
      this.#pipelines.set(code, pipeline);
    }
    return pipeline;
  }
}
