// Searches of unusual indexes: with parts turned off, at their limits, unlike each other, or with replaced documents.
import { diceOf, documentsOf, MAPPING } from "./corpus.js";

const SAMPLES = {
  keyword: ["oak", "elm", ""],
  text: ["oak", "red oak", "", "!", ["red", "oak"]],
  long: [2, 1, [3, 3]],
  integer: [2, 5],
  float: [2, 0.1],
  double: [2, 0.1],
  date: ["2024-01-02", "2024-01-01T12:00"],
  boolean: [true, false],
};

const indexOf = (definition, values) => ({
  mapping: { properties: { ...(definition && { f: definition }), serial: { type: "long" } } },
  documents: [...values, null].map((f, serial) => [String(serial), { f, serial }]),
});

const searchesFor = (f) => [
  ...["term", "match", "match_phrase"].map((name) => ({ query: { [name]: { f } } })),
  { query: { constant_score: { filter: { terms: { f: [f] } } } } },
  { query: { constant_score: { filter: { range: { f: { gte: f } } } } } },
  { query: { multi_match: { query: f } } },
  { query: { exists: { field: "f" } } },
  ...["asc", "desc"].map((order) => ({
    sort: [{ f: { order, unmapped_type: "long" } }, "serial"],
    size: 2,
    _source: false,
  })),
  ...["terms", "sum", "cardinality", "missing"].map((kind) => ({
    size: 0,
    aggs: { it: { [kind]: { field: "f" } } },
  })),
];

const switchedOff = () =>
  Object.entries(SAMPLES).flatMap(([type, values]) =>
    [
      {},
      { index: false },
      ...(type === "text" ? [] : [{ doc_values: false }, { index: false, doc_values: false }]),
    ].map((options) => ({
      label: { type, ...options },
      indexes: { a: indexOf({ type, ...options }, values) },
      searches: searchesFor(values[0]),
    })),
  );

const PAIRS = [
  ["long", "integer"],
  ["long", "double"],
  ["float", "double"],
  ["long", "keyword"],
  ["long", "date"],
  ["long"],
];
const unlike = () =>
  PAIRS.map(([first, second]) => ({
    label: { first, second },
    indexes: {
      a: indexOf({ type: first }, SAMPLES[first]),
      b: indexOf(second && { type: second }, SAMPLES[second] ?? []),
    },
    searches: searchesFor(2)
      .filter(({ sort }) => !sort)
      .concat({ query: { range: { serial: { gt: 0, lt: 2 } } }, sort: { f: { unmapped_type: "long" } } }),
  }));

function atLimits() {
  const deep = (depth) => Array.from({ length: depth }).reduce((a) => ({ a }), 1);
  const wide = (count) => Object.fromEntries(Array.from({ length: count }, (_, nth) => [`f${nth}`, 1]));
  const sources = {
    ...Object.fromEntries([19, 20, 21].map((depth) => [`${depth} deep`, deep(depth)])),
    ...Object.fromEntries([998, 999, 1000].map((count) => [`${count} more fields`, wide(count)])),
    ...Object.fromEntries([10_000, 10_001].map((count) => [`${count} nested`, { p: Array(count).fill({}) }])),
  };
  const mapping = { properties: { p: { type: "nested" } } };
  return Object.entries(sources).map(([label, source]) => ({
    label,
    indexes: { a: { mapping, documents: [["1", source]] } },
  }));
}

/** The server keeps replaced documents in its statistics for a time, so nothing here is ranked. */
function replaced() {
  const dice = diceOf(0);
  const filters = [
    { match: { t: "oak" } },
    { term: { k: "oak" } },
    { nested: { path: "p", query: { term: { "p.k": "elm" } } } },
  ];
  const aggs = { k: { terms: { field: "k" } }, p: { nested: { path: "p" } } };
  return {
    label: "replaced",
    indexes: { a: { mapping: MAPPING, documents: [...documentsOf(dice, 40), ...documentsOf(dice, 20)] } },
    searches: filters.map((filter) => ({ query: { bool: { filter } }, size: 100, aggs })),
  };
}

const guessedWhole = () => ({
  label: "a fraction in a guessed long",
  indexes: { a: indexOf(undefined, [2, 2.5]) },
  searches: searchesFor(2),
});

export const indexScenarios = () => [
  ...switchedOff(),
  ...unlike(),
  ...atLimits(),
  replaced(),
  guessedWhole(),
];
