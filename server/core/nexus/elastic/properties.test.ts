import Database from "better-sqlite3";
import fc from "fast-check";
import { expect, test } from "vitest";
import { openSearchIndexes } from "./index.js";

const nested = (properties) => ({ type: "nested", properties });
const leaves = { k: { type: "keyword" }, n: { type: "integer" }, t: { type: "text" } };
const MAPPING = { properties: { ...leaves, p: nested({ ...leaves, q: nested(leaves) }) } };

const some = (item, maxLength) => fc.array(item, { maxLength });
const word = fc.constantFrom("a", "ab", "b", "ba", "c");
const sentence = fc.array(word, { minLength: 1, maxLength: 4 }).map((words) => words.join(" "));
const small = fc.integer({ min: -3, max: 6 });
const own = { k: some(word, 2), n: some(small, 3), t: some(sentence, 2) };
const source = fc.record({ ...own, p: some(fc.record({ ...own, q: some(fc.record(own), 2) }), 2) });

/** Queries on the objects at `path`, which is "", "p." or "p.q.". */
function queries(path, depth) {
  const on = (name, field, value) => value.map((given) => ({ [name]: { [path + field]: given } }));
  const simple = fc.oneof(
    on("term", "k", word),
    on("term", "t", word),
    on("term", "n", small),
    on("terms", "k", some(word, 3)),
    on("prefix", "k", word),
    on("prefix", "t", word),
    on(
      "range",
      "n",
      fc.oneof(fc.record({ gt: small, lte: small }), fc.record({ gte: small }), fc.record({ lt: small })),
    ),
    on("match", "t", fc.record({ query: sentence, operator: fc.constantFrom("or", "and") })),
    on("match_phrase", "t", sentence),
    fc.constantFrom("k", "n", "t").map((field) => ({ exists: { field: path + field } })),
    fc.constant({ match_all: {} }),
  );
  if (depth === 0) return simple;
  const list = some(queries(path, depth - 1), 2);
  const parts = {
    must: list,
    filter: list,
    should: list,
    must_not: list,
    minimum_should_match: fc.nat(2),
    boost: fc.nat(3),
  };
  const inside = ["p", "p.q"]
    .filter((inner) => inner.length > path.length)
    .map((inner) =>
      fc.record({
        nested: fc.record({
          path: fc.constant(inner),
          query: queries(`${inner}.`, depth - 1),
          score_mode: fc.constantFrom("avg", "sum", "max"),
        }),
      }),
    );
  return fc.oneof(
    simple,
    { weight: 2, arbitrary: fc.record({ bool: fc.record(parts, { requiredKeys: [] }) }) },
    ...inside,
  );
}

const sum = (numbers) => numbers.reduce((a, b) => a + b, 0);
const steps = (path) => path.split(".").filter(Boolean);
const descend = (objects, names) =>
  names.reduce((all, name) => all.flatMap((object) => object[name]), objects);
const termsOf = (object, name) =>
  name === "t" ? object.t.flatMap((text) => text.split(" ")) : [...new Set(object[name])];

function bm25(documents, field, object, terms, frequency) {
  if (frequency === 0) return null;
  const [name, path] = [field.at(-1), field.slice(0, -1)];
  const all = descend(documents, steps(path))
    .map((other) => termsOf(other, name))
    .filter(({ length }) => length > 0);
  const holders = terms.map((term) => all.filter((others) => others.includes(term)).length);
  const idf = sum(holders.map((n) => Math.log(1 + (all.length - n + 0.5) / (n + 0.5))));
  const length = name === "t" ? termsOf(object, name).length : 1;
  return (
    (idf * 2.2 * frequency) / (frequency + 1.2 * (0.25 + (0.75 * length) / (all.flat().length / all.length)))
  );
}

/** The score of one object, or null, worked out from the documents alone. */
function naive(documents, query, object, path = "") {
  const [[kind, body]] = Object.entries<never>(query);
  const scoresOf = (clauses = []) => clauses.map((clause) => naive(documents, clause, object, path));
  const matching = (scores) => scores.filter((score) => score !== null);
  if (kind === "match_all") return 1;
  if (kind === "exists") return object[body.field.at(-1)].length > 0 ? 1 : null;
  if (kind === "nested") {
    const children = descend([object], steps(body.path.slice(path.length)));
    const scores = matching(children.map((child) => naive(documents, body.query, child, `${body.path}.`)));
    return scores.length
      ? { sum: sum(scores), avg: sum(scores) / scores.length, max: Math.max(...scores) }[body.score_mode]
      : null;
  }
  if (kind === "bool") {
    const [must, filter, should, not] = [body.must, body.filter, body.should, body.must_not].map((part) =>
      scoresOf(part),
    );
    if ([must, filter, should, not].flat().length === 0) return body.boost ?? 1;
    const isNegative = [must, filter, should].flat().length === 0;
    const needed = isNegative ? 0 : body.minimum_should_match || Number(must.length + filter.length === 0);
    const fails =
      [...must, ...filter].includes(null) || matching(not).length > 0 || matching(should).length < needed;
    return fails ? null : (body.boost ?? 1) * sum(matching([...must, ...should]));
  }
  const [[field, given]] = Object.entries<never>(body);
  const terms = termsOf(object, field.at(-1));
  const any = (holds) => (terms.some(holds) ? 1 : null);
  if (kind === "terms") return any((term) => given.includes(term));
  if (kind === "prefix") return any((term) => term.startsWith(given));
  if (kind === "range")
    return any((n) => !(n <= given.gt || n < given.gte || n >= given.lt || n > given.lte));
  if (kind === "term" && field.endsWith("n")) return any((n) => n === given);
  if (kind === "term")
    return bm25(documents, field, object, [given], terms.filter((term) => term === given).length);
  if (kind === "match") {
    const clauses = given.query.split(" ").map((term) => ({ term: { [field]: term } }));
    return naive(
      documents,
      { bool: { [given.operator === "and" ? "must" : "should"]: clauses } },
      object,
      path,
    );
  }
  const occurrences = object.t.flatMap((text) => [
    ...` ${text} `.matchAll(new RegExp(`(?= ${given} )`, "g")),
  ]);
  return bm25(documents, field, object, given.split(" "), occurrences.length);
}

/** Applies writes to two indexes, and to a list of what they should hold, oldest first. */
function written(writes) {
  const db = new Database(":memory:");
  const indexes = openSearchIndexes(db);
  let held = [];
  for (const index of ["x", "y"]) indexes.createIndex(index, MAPPING);
  db.transaction(() => {
    for (const { index, id, source } of writes) {
      held = held.filter((other) => other.index !== index || other.id !== id);
      if (source) held.push({ index, id, source });
      if (source) indexes.putDocument(index, id, source);
      else indexes.deleteDocument(index, id);
    }
  })();
  return { held, search: (body) => indexes.search(["x", "y"], body) };
}

const write = (ids, document) =>
  fc.record({
    index: fc.constantFrom("x", "y"),
    id: fc.noBias(fc.nat(ids)).map(String),
    source: fc.option(document, { freq: 8 }),
  });

test("after any puts and deletes, queries find and score what a naive reading of the documents does", () => {
  let hitCount = 0;
  const property = fc.property(
    fc.array(write(9, source), { minLength: 10, maxLength: 30 }),
    fc.array(queries("", 3), { minLength: 15, maxLength: 15 }),
    (writes, all) => {
      const { held, search } = written(writes);
      const documentsOf = (index) =>
        held.filter((other) => other.index === index).map(({ source }) => source);
      for (const query of all) {
        const { hits } = search({ query, size: 100 }).hits;
        const expected = held
          .map(({ index, id, source }) => [index + id, naive(documentsOf(index), query, source)])
          .flatMap(([key, score]) => (score === null ? [] : [[key, expect.closeTo(score, 3)]]));
        expect(Object.fromEntries(hits.map((hit) => [hit._index + hit._id, hit._score]))).toEqual(
          Object.fromEntries(expected),
        );
        expect(hits.map((hit) => hit._score)).toEqual(hits.map((hit) => hit._score).sort((a, b) => b - a));
        hitCount += hits.length;
      }
    },
  );
  fc.assert(property, { seed: 1, numRuns: 60 });
  expect(hitCount).toBeGreaterThan(1000);
});

test("pages and aggregations are the same whether values come from rows, a scan or a walk", () => {
  const flat = fc.record({ k: some(word, 2), n: some(fc.noBias(fc.nat(300)), 3) });
  const { held, search } = written(fc.sample(write(2000, flat), { seed: 2, numRuns: 2000 }));
  const order = fc.constantFrom("asc", "desc");
  const key = fc.record({
    order,
    missing: fc.constantFrom("_last", "_last", "_first"),
    mode: fc.constantFrom(undefined, undefined, "min", "max"),
  });
  const property = fc.property(
    fc.nat(300),
    fc.constantFrom("n", "k"),
    key,
    fc.integer({ min: 1, max: 20 }),
    (lte, field, how, size) => {
      const query = { bool: { must_not: { range: { n: { lte } } } } };
      const matches = held.filter(({ source }) => source.n.every((n) => n > lte));
      const compare = (a, b) => (a < b ? -1 : Number(a > b));
      const valueOf = ({ source }) =>
        source[field].toSorted(compare).at((how.mode ?? how.order).match(/max|desc/) ? -1 : 0);
      const present = matches.filter((one) => valueOf(one) !== undefined);
      present.sort((a, b) => compare(valueOf(a), valueOf(b)) * (how.order === "asc" ? 1 : -1));
      const absent = matches.filter((one) => valueOf(one) === undefined);
      const expected = (how.missing === "_last" ? [...present, ...absent] : [...absent, ...present]).map(
        ({ index, id }) => index + id,
      );

      const page = (more) => search({ query, size, sort: [{ [field]: how }, "_doc"], ...more }).hits.hits;
      for (const from of [size, Math.max(1, present.length - 3)]) {
        const [before] = page({ from: from - 1 });
        for (const hits of [page({ from }), page({ search_after: JSON.parse(JSON.stringify(before.sort)) })])
          expect(hits.map((hit) => hit._index + hit._id)).toEqual(expected.slice(from, from + size));
      }

      const aggs = { by: { terms: { field: "k" }, aggs: { total: { sum: { field: "n" } } } } };
      const buckets = [...new Set(matches.flatMap(({ source }) => source.k))].map((key) => {
        const members = matches.filter(({ source }) => source.k.includes(key));
        return {
          key,
          doc_count: members.length,
          total: { value: sum(members.flatMap(({ source }) => source.n)) },
        };
      });
      buckets.sort((a, b) => b.doc_count - a.doc_count || compare(a.key, b.key));
      expect(search({ query, aggs }).aggregations.by.buckets).toEqual(buckets);
    },
  );
  fc.assert(property, { seed: 3, numRuns: 40 });
});

test("any JSON as a mapping, a document or a search is answered or refused, and never crashes", () => {
  const names =
    "query bool must term terms range gt match nested path aggs field histogram interval stats sort order missing _source search_after size properties type fields copy_to k n t p p.k _id __proto__ constructor keyword date".split(
      " ",
    );
  const name = fc.constantFrom(...names);
  const { value } = fc.letrec((tie) => ({
    value: fc.oneof(
      { maxDepth: 4 },
      fc.oneof(name, small, fc.constantFrom(null, true, "", 1e300)),
      some(tie("value"), 2),
      fc.dictionary(name, tie("value"), { maxKeys: 2 }),
    ),
  }));
  const indexes = openSearchIndexes(new Database(":memory:"));
  indexes.createIndex("x", MAPPING);
  const property = fc.property(name, name, value, (a, b, given) => {
    const attempts = [
      () => indexes.createIndex("y", { properties: { [a]: { [b]: given } } }),
      () => indexes.putDocument("x", a, { [b]: given }),
      ...[
        { [a]: given },
        { query: { [a]: { [b]: given } } },
        { aggs: { a: { [a]: { field: b, missing: given } } } },
      ].map((body) => () => indexes.search(["x"], body)),
    ];
    for (const attempt of attempts)
      try {
        attempt();
      } catch (error) {
        if (error.reason !== "invalid") throw error;
      }
  });
  fc.assert(property, { seed: 4, numRuns: 1000 });
});
