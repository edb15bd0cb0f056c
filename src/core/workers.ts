/** Threads that run cytotile's own tasks by name. `createWorkerPool` in `cytotile/slide` makes them. */
export interface Workers {
  readonly size: number;
  /** @internal The buffers in `transfer` are moved rather than copied. */
  run(task: string, args: object, signal?: AbortSignal, transfer?: ArrayBuffer[]): Promise<unknown>;
  /** Ends the threads; running tasks fail. */
  dispose(): void;
}
