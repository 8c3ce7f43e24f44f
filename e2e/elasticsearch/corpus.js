// A mapping with every type, and seeded synthetic documents for it.

/** Choices drawn from a linear congruential generator, of which only the high bits are used. */
export function diceOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1);
  const below = (limit) =>
    Math.floor(((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32) * limit);
  return {
    below,
    pick: (choices) => choices[below(choices.length)],
    some: (least, most, make) => Array.from({ length: least + below(most - least + 1) }, make),
    /** Keeps each entry with a chance of one in `odds`. */
    sparse: (odds, entries) => Object.fromEntries(Object.entries(entries).filter(() => below(odds) === 0)),
  };
}

const typed = (type, options) => ({ type, ...options });
const inner = { k: typed("keyword"), n: typed("integer"), t: typed("text") };
export const MAPPING = {
  properties: {
    ...inner,
    serial: typed("long"),
    name: typed("text", { copy_to: "all", fields: { raw: typed("keyword", { ignore_above: 12 }) } }),
    simple: typed("text", { analyzer: "simple", copy_to: "all" }),
    spaced: typed("text", { analyzer: "whitespace", search_analyzer: "standard" }),
    whole: typed("text", { analyzer: "keyword" }),
    all: typed("text"),
    unlisted: typed("keyword", { index: false }),
    l: typed("long", { null_value: 0 }),
    y: typed("byte"),
    f: typed("float"),
    x: typed("double"),
    d: typed("date"),
    day: typed("date", { format: "yyyy/MM/dd||epoch_millis" }),
    b: typed("boolean"),
    o: { properties: inner },
    p: typed("nested", { properties: { ...inner, q: typed("nested", { properties: inner }) } }),
    r: typed("nested", { properties: inner }),
  },
};

const WORDS = [
  "oak",
  "oak",
  "oak",
  "Oak",
  "elm",
  "elm",
  "ash",
  "fir",
  "oaks",
  "red-oak",
  "L5_TPC",
  "Ölbaum",
  "3.5",
  "7",
];
const KEYS = ["oak", "oak", "Oak", "elm", "red oak", "a*b", "", "7", "Öl", "öl", "😀", "～"];
const FRACTIONS = [0, 0.1, 0.2, 0.3, 0.7, -0.1, 1, 1.5, 2.5, -2.5, 7, 9.99];

/** For each field, by the last part of its name, a maker of values. */
export function valueMakers({ below, pick, some }) {
  const sentence = () => some(1, pick([2, 3, 5]), () => pick(WORDS)).join(pick([" ", " ", ", "]));
  const key = () => pick(KEYS);
  const whole = () => below(14) - 4;
  const fraction = () => pick(FRACTIONS);
  const instant = () => Date.UTC(2024, below(3), pick([1, 15, 29, 31]), pick([0, 0, 12, 23]), pick([0, 30]));
  const iso = () => new Date(instant()).toISOString();
  return {
    ...{ k: key, unlisted: key, whole: key, n: whole, l: whole, y: whole, f: fraction, x: fraction },
    ...{ t: sentence, name: sentence, simple: sentence, spaced: sentence },
    d: () => pick([instant(), iso(), iso().slice(0, 10), iso().slice(0, 13), iso().replace("Z", "+02:00")]),
    day: () => iso().slice(0, 10).replaceAll("-", "/"),
    b: () => pick([true, false, "true"]),
  };
}

export function documentsOf(dice, count, firstSerial = 0) {
  const { below, pick, some } = dice;
  const makers = valueMakers(dice);
  const valueOf = (make) =>
    pick([make, make, make, make, () => some(0, 3, make), () => null, () => undefined])();
  const objectOf = (names) => Object.fromEntries(names.map((name) => [name, valueOf(makers[name])]));
  const part = () => objectOf(Object.keys(inner));
  const documentOf = (serial) => ({
    serial: firstSerial + serial,
    ...objectOf(Object.keys(makers)),
    ...(below(8) === 0 && { t: some(10, 90, makers.t).join(" ") }),
    o: valueOf(part),
    p: some(0, 3, () => ({ ...part(), q: some(0, 2, part) })),
    r: valueOf(part),
  });
  return Array.from({ length: count }, (_, serial) => [
    `d${serial}`,
    JSON.parse(JSON.stringify(documentOf(serial))),
  ]);
}
