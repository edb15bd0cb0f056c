/** See scripts/wgsl-plugin.mjs. */
declare module '*.wgsl' {
  const source: string;
  export default source;
}

/** See scripts/wasm-plugin.mjs. */
declare module '*.ts?wasm' {
  const base64: string;
  export default base64;
}

declare module 'wgsl-preprocessor/wgsl-preprocessor.js' {
  export function wgsl(strings: readonly string[], ...values: unknown[]): string;
}
