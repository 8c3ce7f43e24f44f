// Seeded searches that combine the clauses, aggregations and options.
import { diceOf, documentsOf, MAPPING, valueMakers } from "./corpus.js";

const SEARCHES = 500;
const TEXTS = ["t", "name", "simple", "spaced", "whole", "o.t"];
const KEYWORDS = ["k", "o.k", "unlisted"];
const NUMBERS = ["n", "l", "y", "f", "x", "o.n"];
const RULES = [0, 1, 2, 3, -1, "50%", "-34%", "100%", "2<75%", "1<-1 3<50%"];
const INSIDE = { "": ["p", "p.q", "r"], p: ["p.q"], "p.q": [], r: [] };

/** The fields of the document itself, or of the nested objects at `path`. */
function fieldsAt(path) {
  const [texts, keywords, numbers] = path
    ? [..."tkn"].map((name) => [`${path}.${name}`])
    : [TEXTS, KEYWORDS, NUMBERS];
  const exact = [...keywords, ...numbers, ...(path ? [] : ["d", "day", "b"])];
  return { texts, numbers, exact, strings: [...texts, ...keywords], all: [...texts, ...exact] };
}

function leafClauses(dice, path) {
  const { pick, some, sparse } = dice;
  const makers = valueMakers(dice);
  const { texts, strings, all } = fieldsAt(path);
  const valueIn = (field) => makers[field.split(".").at(-1)]();
  const termIn = (field) => (texts.includes(field) ? valueIn(field).split(/,? /)[0] : valueIn(field));
  const on = (fields, make) => {
    const field = pick(fields);
    return { [field]: { ...make(field), ...sparse(5, { boost: pick([0.5, 2]) }) } };
  };
  const matching = () =>
    sparse(4, {
      operator: "and",
      minimum_should_match: pick(RULES),
      analyzer: pick(["simple", "whitespace"]),
    });
  const start = (field) => [...termIn(field)].slice(0, 2).join("");
  const anyCase = () => sparse(3, { case_insensitive: true });
  return {
    match_all: () => sparse(3, { boost: 3 }),
    term: () => on(all, (field) => ({ value: termIn(field) })),
    terms: (field = pick(all)) => ({ [field]: some(0, 3, () => termIn(field)), ...sparse(5, { boost: 2 }) }),
    exists: () => ({ field: pick([...all, "o", "p", "absent"]) }),
    prefix: () => on(strings, (field) => ({ value: start(field), ...anyCase() })),
    wildcard: () =>
      on(strings, (field) => ({
        value: pick(["", "*", "?"]) + start(field) + pick(["*", "?"]),
        ...anyCase(),
      })),
    range: () =>
      on(all, (field) => ({
        [pick(["gt", "gte"])]: termIn(field),
        ...sparse(2, { [pick(["lt", "lte"])]: termIn(field) }),
      })),
    match: () => on(all, (field) => ({ query: valueIn(field), ...(texts.includes(field) && matching()) })),
    match_phrase: () => on(texts, (field) => ({ query: valueIn(field) })),
    multi_match: () => ({
      query: makers.t(),
      fields: [...new Set(some(1, 3, () => pick(texts)))].map((field) => field + pick(["", "^2"])),
      ...matching(),
      ...sparse(2, { type: pick(["best_fields", "most_fields", "phrase"]), tie_breaker: 0.3, boost: 2 }),
    }),
  };
}

/** Steps around two faults of OpenSearch that known.js lists, which would hide all else in a search. */
function steadied(query) {
  if (query.wildcard?.unlisted) delete query.wildcard.unlisted.case_insensitive;
  return (query.terms ?? query.range)?.b ? { constant_score: { filter: query } } : query;
}

function queryOf(dice, path, depth) {
  const { below, pick, some, sparse } = dice;
  const inner = (at = path) => queryOf(dice, at, depth - 1);
  const boost = () => sparse(4, { boost: pick([0.5, 3]) });
  const bool = () => ({
    ...Object.fromEntries(
      Object.entries(sparse(2, { must: 2, filter: 1, should: 4, must_not: 1 })).map(([part, most]) => [
        part,
        some(1, most, () => inner()),
      ]),
    ),
    ...sparse(4, { minimum_should_match: pick(RULES) }),
    ...boost(),
  });
  const nested = (at = pick(INSIDE[path])) => ({
    path: at,
    query: inner(at),
    ...sparse(2, { score_mode: pick(["avg", "sum", "min", "max", "none"]) }),
    ...boost(),
  });
  const compounds = {
    bool,
    constant_score: () => ({ filter: inner(), ...boost() }),
    dis_max: () => ({ queries: some(1, 3, () => inner()), ...sparse(2, { tie_breaker: 0.4 }), ...boost() }),
    script_score: () => ({
      query: inner(),
      script: { source: pick(["_score * params.a + 1", "2 / (1 + _score)"]), params: { a: 1.5 } },
      ...boost(),
    }),
    ...(INSIDE[path].length > 0 && { nested }),
  };
  const isLeaf = depth === 0 || below(4) === 0;
  const [name, make] = pick(
    isLeaf
      ? Object.entries(leafClauses(dice, path))
      : [...Object.entries(compounds), ["bool", bool], ["bool", bool]],
  );
  return steadied({ [name]: make() });
}

function aggregationOf(dice, path, depth) {
  const { below, pick, some, sparse } = dice;
  const makers = valueMakers(dice);
  const { numbers, exact } = fieldsAt(path);
  const valueIn = (field) => makers[field.split(".").at(-1)]();
  const on = (field) => ({ field, ...sparse(4, { missing: valueIn(field) }) });
  const inner = (at = path) => (depth > 0 ? { inner: aggregationOf(dice, at, depth - 1) } : {});
  const terms = (field = pick(exact)) => ({
    terms: {
      ...on(field),
      // With fewer candidates than keys, the server's counts are estimates.
      shard_size: 1000,
      ...sparse(2, {
        size: 1 + below(5),
        order: { [pick(["_key", "_count", "by.max", "by.sum"])]: pick(["asc", "desc"]) },
      }),
      ...sparse(5, {
        min_doc_count: 2,
        [pick(["include", "exclude"])]: some(1, 3, () => String(field === "f" ? 1.5 : valueIn(field))),
      }),
    },
    aggs: { ...inner(), by: { stats: { field: numbers[0] } } },
  });
  const histogram = () => ({
    histogram: {
      ...on(pick(numbers)),
      interval: pick([0.5, 1, 2, 2.5, 5]),
      ...sparse(3, {
        offset: pick([1, -0.5, 7]),
        min_doc_count: below(3),
        extended_bounds: { min: -8, max: 12 },
      }),
    },
    aggs: inner(),
  });
  return pick([
    terms,
    terms,
    histogram,
    () => ({ missing: { field: pick(exact) }, aggs: inner() }),
    () => ({ filter: queryOf(dice, path, 1), aggs: inner() }),
    () => ({ [pick(["stats", "min", "max", "avg", "sum"])]: on(pick(numbers)) }),
    () => ({ [pick(["value_count", "cardinality"])]: on(pick(exact)) }),
    ...INSIDE[path].map((at) => () => ({ nested: { path: at }, aggs: inner(at) })),
  ])();
}

function pageOf({ below, pick, some, sparse }, lastKeys) {
  const keyOf = (field) => ({
    [field]: sparse(2, {
      order: pick(["asc", "desc"]),
      mode: pick(["min", "max"]),
      missing: pick(["_first", "_last"]),
    }),
  });
  const patterns = () =>
    some(0, 2, () => pick(["k", "o", "o.k", "p.q", "p.*.n", "*.t", "p*", "*", "n*", "absent"]));
  return {
    sort: [...new Set(some(1, 3, () => pick(fieldsAt("").exact)))].map(keyOf).concat(lastKeys),
    // Otherwise OpenSearch counts too few hits when a sorted search of a large index has a post_filter.
    track_total_hits: true,
    ...sparse(2, { from: below(12), size: below(15), track_scores: true }),
    _source: pick([true, false, patterns(), { includes: patterns(), excludes: patterns() }]),
  };
}

function searchOf(dice, lastKeys) {
  const query = queryOf(dice, "", dice.below(4));
  const narrowing = dice.sparse(8, { post_filter: queryOf(dice, "", 1), min_score: 0.77 });
  // Rounding may swap two nearly equal scores, so a ranked search asks for all of its hits.
  const ranked = { query, ...narrowing, size: 1000, _source: false };
  return dice.pick([
    ranked,
    ranked,
    { query, ...narrowing, ...pageOf(dice, lastKeys) },
    { ...(dice.below(2) && ranked), size: 0, aggs: { it: aggregationOf(dice, "", 2) } },
  ]);
}

/** How many documents each index has. Two are searched as by an aggregate view, and a large one is read in other ways. */
const ROUNDS = [[40], [40], [40, 30], [8], [800]];

export function* randomScenarios(seed, rounds) {
  const dice = diceOf(seed);
  for (let round = 0; round < rounds; round++) {
    const sizes = ROUNDS[round % ROUNDS.length];
    const indexOf = (size, nth) => [
      "ab"[nth],
      { mapping: MAPPING, documents: documentsOf(dice, size, 1000 * nth) },
    ];
    // The server orders ties between indexes as it pleases.
    const lastKeys = sizes.length > 1 ? ["serial"] : [];
    yield {
      label: `round ${round + 1}`,
      indexes: Object.fromEntries(sizes.map(indexOf)),
      searches: Array.from({ length: SEARCHES }, () => searchOf(dice, lastKeys)),
    };
  }
}
