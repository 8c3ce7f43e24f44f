import { expect, test } from "vitest";
import { decodeText } from "../app/lib/text.js";
import { decodeText as decodeOnServer } from "../server/engine/input/text.js";

const TEXT = `layer: “5”\n${"depth: 700 µm\n".repeat(1000)}`;
const utf16 = (text) => Buffer.from(text, "utf16le");
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (letter) => letter.codePointAt(0)).buffer);

test.for([
  ["UTF-8 with a mark and CRLF", Buffer.from(`\uFEFF${TEXT.replaceAll("\n", "\r\n")}`)],
  ["two joined parts, ended as DOS does", Buffer.from(`\uFEFF${TEXT.replace("\n", "\r\r\n\uFEFF")}\x1a`)],
  ["UTF-16 with a mark", utf16(`\uFEFF${TEXT}`)],
  ["UTF-16 without one", utf16(TEXT)],
  ["big-endian UTF-16", utf16(TEXT).swap16()],
  ["UTF-32", utf32(`\uFEFF${TEXT}`)],
  ["big-endian UTF-32", utf32(`\uFEFF${TEXT}`).swap32()],
  ["Windows-1252", Buffer.from(TEXT.replace("“5”", "\x935\x94"), "latin1")],
])("a page shows a file in %s as the server reads it", ([, bytes]) => {
  expect(decodeText(bytes)).toBe(TEXT);
  expect(decodeOnServer(bytes, "file")).toBe(TEXT);
});

test("a preview that ends inside a letter is still UTF-8", () => {
  expect(decodeText(Buffer.from("µm µ").subarray(0, -1), { isPart: true })).toBe("µm ");
});
