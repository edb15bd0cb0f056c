/** Threads that run cytotile's own tasks by name. `createWorkerPool` in `cytotile/slide` makes them. */
export interface Workers {
  readonly size: number;
  /** @internal */
  run(task: string, args: object, signal?: AbortSignal): Promise<unknown>;
  /** Ends the threads; running tasks fail. */
  dispose(): void;
}
