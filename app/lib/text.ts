// The pages cannot import the server's decoder, so e2e/page-text.test.ts holds this one to it.

/** By its mark or, in UTF-16, by the zero half of a first character that is ASCII. */
function encodingOf(bytes: Uint8Array): string {
  const [first, second] = bytes;
  const wide = { "255,254,0,0": "utf-32le", "0,0,254,255": "utf-32be" }[bytes.subarray(0, 4).join()];
  if (wide) return wide;
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0) ? "utf-16be" : "utf-8";
}

function decode(bytes: Uint8Array, encoding: string, stream: boolean): string {
  if (!encoding.startsWith("utf-32"))
    return new TextDecoder(encoding, { fatal: true }).decode(bytes, { stream });
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const letter = (at: number): string =>
    String.fromCodePoint(view.getUint32(4 * at, encoding === "utf-32le"));
  return Array.from({ length: Math.ceil(bytes.length / 4) }, (_, at) => letter(at)).join("");
}

const tidied = (text: string): string =>
  text
    .slice(0, text.endsWith("\x1a") ? -1 : undefined)
    .replaceAll("\uFEFF", "")
    .replace(/\r\r\n|\r\n?/g, "\n");

/** As the server reads text, but what it would refuse is shown, to be mended. A part may end inside a letter. */
export function decodeText(bytes: Uint8Array, { isPart = false } = {}): string {
  try {
    return tidied(decode(bytes, encodingOf(bytes), isPart));
  } catch {
    return tidied(decode(bytes, "windows-1252", true));
  }
}
