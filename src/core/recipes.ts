import type { TileSource } from './source.js';

/** Plain data from which a worker opens the same source again. */
export interface SourceRecipe {
  kind: 'file' | 'synthetic';
  /** The same for copies of one recipe, so that a worker opens each source once. */
  key: string;
  args: unknown;
}

// By `read`, so that a copy of a source keeps its recipe unless it reads in another way.
const recipes = /* @__PURE__ */ new WeakMap<TileSource['read'], () => SourceRecipe>();

/** Lets workers read a source by themselves. The recipe is made when it is first needed. */
export function withRecipe<S extends TileSource>(source: S, make: () => SourceRecipe): S {
  let recipe: SourceRecipe | undefined;
  recipes.set(source.read, () => (recipe ??= make()));
  return source;
}

export function recipeOf(source: TileSource): SourceRecipe | undefined {
  return recipes.get(source.read)?.();
}
