/** Threads that run cytotile's own tasks by name. `createWorkerPool` in `cytotile/slide` makes them. */
export interface Workers {
  readonly size: number;
  /** Arrays in `transfer` are handed over, not copied. */
  run(task: string, args: unknown, transfer?: Transferable[]): Promise<unknown>;
  /** Ends the threads; running tasks fail. */
  dispose(): void;
}
