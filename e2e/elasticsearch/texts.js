// Texts for the analyzers: every character between letters, digits and spaces, and seeded mixtures of the awkward ones.
import { diceOf } from "./corpus.js";

/** The server gives 10,000 terms at most for one request. */
const BATCH = 500;
const PIECES = [
  ..."aaZé1290  __.,:;'’\"-/@#*+%·µΩΣİßǅ²½°±×–\t\n\u00a0\u202f\u00ad\u0301\u200b\u200d\u2060\ufeff",
  ..."脳波のカーｶ한글אב״عر٣٫ไทย่कि्©™→♀❤😀👍🏽🇨🇭\ufe0f\u20e3𝐀",
];
const LONG = ["a", "é", "𝐀", "a.", "1,", "カ", "a_"].flatMap((piece) =>
  [127, 255, 256, 600].map((times) => piece.repeat(times)),
);

function everyCharacter() {
  const characters = Array.from({ length: 0x110000 }, (_, code) => String.fromCodePoint(code));
  return characters.filter((character) => !/[\p{Cn}\p{Co}\p{Cs}]/u.test(character));
}

export function* textBatches(seed, rounds) {
  const { pick, some } = diceOf(seed);
  const mixtures = Array.from({ length: rounds * 1000 }, () => some(1, 8, () => pick(PIECES)).join(""));
  const placed = everyCharacter().map((c) => `${c} a${c}a 1${c}1 ${c}${c}`);
  for (const analyzer of ["standard", "simple", "whitespace"]) {
    yield { analyzer, texts: LONG };
    for (const texts of [mixtures, placed])
      for (let start = 0; start < texts.length; start += BATCH)
        yield { analyzer, texts: texts.slice(start, start + BATCH) };
  }
}
