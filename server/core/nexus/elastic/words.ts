// What Lucene's standard tokenizer takes for a word: Unicode's annex 29, so that "can't", "a.b" and "3.14" are one word
// each, and the emoji of its standard 51. JavaScript has no Word_Break property, so the classes are spelled out.
const { raw } = String;

/** Marks and invisible characters stay with the character before them. */
const MARK = raw`[[\p{Grapheme_Extend}\p{Mc}\p{Cf}\p{Emoji_Modifier}]--\u200b]`;
const MARKS = `${MARK}*`;

/** Scripts without spaces between words, of which a whole run is one term. */
const UNSPACED_SCRIPTS = "Thai Lao Myanmar Khmer Tai_Le New_Tai_Lue Tai_Tham Tai_Viet Ahom"
  .split(" ")
  .map((script) => raw`\p{sc=${script}}`)
  .join("");
const UNSPACED = raw`[[[${UNSPACED_SCRIPTS}]&&[\p{L}\p{M}\p{So}]&&[^\u19e0-\u19ff\u1a7f]]\u19da\u1aa0-\u1aad\uaade\uaadf\u{1173a}\u{1173b}]`;
const ALONE = raw`[\p{sc=Han}\p{sc=Hiragana}]`;
const KATAKANA = raw`[\p{sc=Katakana}\u3031-\u3035\u309b\u309c\u30a0\u30fc\uff70]`;

const LETTER_LIKE = raw`\u02c2-\u02c5\u02d2-\u02d7\u02de\u02df\u02ed\u02ef-\u02ff\u055b\u055c\u055e\u05f3\ua720\ua721\ua789\ua78a\uab5b`;
const LETTER = raw`[[\p{Alphabetic}${LETTER_LIKE}]--[\p{Ideographic}\p{sc=Hiragana}${KATAKANA}${UNSPACED}${MARK}]]`;
const HEBREW = raw`[\p{sc=Hebrew}&&\p{Lo}]`;
const DIGIT = raw`[\p{Nd}\u066b]`;
const CONNECTOR = raw`[\p{Pc}\u202f]`;

const INSIDE_BOTH = raw`.'\u2018\u2019\u2024\ufe52\uff07\uff0e`;
const INSIDE_WORD = raw`[${INSIDE_BOTH}:\u00b7\u0387\u05f4\u2027\ufe13\ufe55\uff1a]`;
const INSIDE_NUMBER = raw`[${INSIDE_BOTH},;\u037e\u0589\u060c\u060d\u066c\u07f8\u2044\ufe10\ufe14\ufe50\ufe54\uff0c\uff1b]`;

const between = (side: string, sign: string): string => `(?<=${side}${MARKS})${sign}${MARKS}(?=${side})`;
const JOINT = [between(LETTER, INSIDE_WORD), between(DIGIT, INSIDE_NUMBER), between(HEBREW, '"')].join("|");
const run = (members: string): string => `[${members}][${members}${MARK}]*`;
const PART = run(LETTER + DIGIT);
const STEM = `${PART}(?:(?:${JOINT})${PART}|(?<=${HEBREW}${MARKS})'${MARKS}(?:${PART})?)*|${run(KATAKANA)}`;
const CONNECTED = `(?:${STEM}|(?=${CONNECTOR}))(?:${run(CONNECTOR)}(?:${STEM})?)*`;

/** Lucene's Unicode 12 counts these symbols as pictographs, and Unicode 17 no longer does. */
const SYMBOLS = [
  raw`\u2388\u2600-\u2605\u2607-\u2612\u2614-\u2685\u2690-\u2705\u2708-\u2712\u2763-\u2767`,
  raw`\u{1f000}-\u{1f0ff}\u{1f10d}-\u{1f10f}\u{1f12f}\u{1f16c}-\u{1f16f}\u{1f1ad}\u{1f260}-\u{1f3fa}\u{1f400}-\u{1f53d}`,
  raw`\u{1f546}-\u{1f64f}\u{1f680}-\u{1f6ff}\u{1f774}-\u{1f77f}\u{1f7d5}-\u{1f7ff}\u{1f8ae}-\u{1f8ff}\u{1fa00}-\u{1faff}`,
].join("");
const TRIM = raw`[${MARK}--[\ufe0e\ufe0f]]*`;
const PICTURE = raw`(?:[\p{Extended_Pictographic}${SYMBOLS}]${TRIM}\ufe0f?|\p{Emoji_Modifier}${TRIM})`;
const EMOJI = [
  raw`(?:(?<!\u200d)\u200d+(?!\p{Emoji_Modifier}))?${PICTURE}(?:(?:\u200d+|(?<=\u200d))${PICTURE})*`,
  raw`[#*]${TRIM}\ufe0f?\u20e3${TRIM}`,
  raw`(?:\p{Regional_Indicator}${MARKS}){2}`,
].join("|");

let word: RegExp | undefined;

/**
 * Also finds runs of connectors such as `__`, which are no words: to pass over them would take quadratic time.
 * It is built on first use, to keep its large classes out of the start-up.
 */
export const unicodeWord = (): RegExp =>
  (word ??= new RegExp(`${CONNECTED}|${run(UNSPACED)}|${ALONE}${MARKS}|${EMOJI}`, "gv"));
export const CONNECTORS_ONLY = new RegExp(`^${run(CONNECTOR)}$`, "v");

/** The same for ASCII in lower case, and faster. */
export const ASCII_WORD = /\w+(?:(?:(?<=[a-z])[:.'](?=[a-z])|(?<=\d)[.,;'](?=\d))\w+)*/g;
