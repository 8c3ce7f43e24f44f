import { ASCII_WORD, CONNECTORS_ONLY, unicodeWord } from "./words.js";

/** In UTF-16 units. */
const LONGEST_WORD = 255;

const isAscii = (text: string): boolean => !/[\u0080-\uffff]/.test(text);

/** Letter by letter, as Java does: no final sigma, and no dot left over from İ. */
const lowerCase = (text: string): string => text.replaceAll("Σ", "σ").replaceAll("İ", "i").toLowerCase();

/** The standard tokenizer looks no further than the longest word, and starts afresh after what it found there. */
function rescan(long: string, word: RegExp): string[] {
  const words: string[] = [];
  for (let start = 0; start < long.length;) {
    word.lastIndex = 0;
    const found = word.exec(long.slice(start, start + LONGEST_WORD));
    if (found?.index === 0) words.push(found[0]);
    start += found ? found.index || found[0].length : LONGEST_WORD - 1;
  }
  return words;
}

/** The others cut at the limit, or just after it where that would halve a character. */
const PIECE = new RegExp(`.{1,${LONGEST_WORD}}[\udc00-\udfff]?`, "gs");
const chop = (long: string): string[] => long.match(PIECE) ?? [];

function split(text: string, word: RegExp, shorten: typeof rescan): string[] {
  const words: string[] = text.match(word) ?? [];
  return words.every(({ length }) => length <= LONGEST_WORD)
    ? words
    : words.flatMap((one) => shorten(one, word));
}

/** Java's white space has the separators U+001C to U+001F, and lacks the spaces that forbid a break. */
const UNBROKEN = new RegExp(String.raw`[[\S--[\x1c-\x1f]]\u00a0\u2007\u202f\ufeff]+`, "gv");

/** Each turns a text into the terms under which it is found. */
export const ANALYZERS = {
  standard: (text: string): string[] =>
    split(lowerCase(text), isAscii(text) ? ASCII_WORD : unicodeWord(), rescan).filter(
      (word) => !CONNECTORS_ONLY.test(word),
    ),
  simple: (text: string): string[] => split(lowerCase(text), /\p{L}+/gu, chop),
  whitespace: (text: string): string[] => split(text, UNBROKEN, chop),
  keyword: (text: string): string[] => [text],
};

export type Analyzer = keyof typeof ANALYZERS;
