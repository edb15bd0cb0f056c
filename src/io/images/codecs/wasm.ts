/** WebAssembly memory never shrinks, so an instance that has grown past this is dropped after its use. */
export const LARGEST_KEPT_MEMORY = 2 ** 26;
