/** The bytes of base64 text or of a base64 data URL. Not through fetch, which a page's policy may forbid. */
export function decodeBase64(text: string): Uint8Array<ArrayBuffer> {
  const binary = atob(text.slice(text.indexOf(',') + 1));
  const bytes = new Uint8Array(binary.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = binary.charCodeAt(i);
  return bytes;
}
