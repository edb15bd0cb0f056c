declare module '*?url&inline' {
  /** The file as a base64 data URL. */
  const url: string;
  export default url;
}

declare module '@cornerstonejs/codec-openjpeg/decodewasmjs' {
  interface J2KDecoder {
    getEncodedBuffer(length: number): Uint8Array;
    decode(): void;
    getDecodedBuffer(): Uint8Array;
    delete(): void;
  }
  export default function create(options: object): Promise<{ J2KDecoder: new () => J2KDecoder }>;
}
