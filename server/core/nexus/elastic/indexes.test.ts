import Database from "better-sqlite3";
import { describe, expect, test } from "vitest";
import { checkMapping, openSearchIndexes } from "./index.js";

/** One index of synthetic documents, keyed by id. */
function indexOf(properties, documents = {}, options = {}) {
  const db = new Database(":memory:");
  const indexes = openSearchIndexes(db);
  indexes.createIndex("a", { properties, ...options });
  const put = (id, source) => indexes.putDocument("a", id, source);
  for (const [id, source] of Object.entries(documents)) put(id, source);
  const search = (body, parameters?) => indexes.search(["a"], body, parameters);
  const hits = (query) => search({ query, size: 100 }).hits.hits;
  return {
    db,
    indexes,
    put,
    search,
    ids: (query) =>
      hits(query)
        .map((hit) => hit._id)
        .sort()
        .join(" "),
    scores: (query) => Object.fromEntries(hits(query).map((hit) => [hit._id, hit._score])),
    aggregate: (aggregation) => search({ size: 0, aggs: { it: aggregation } }).aggregations.it,
  };
}

const refusal = (text) =>
  expect.objectContaining({ reason: "invalid", message: expect.stringContaining(text) });
const [keyword, text, long, date] = ["keyword", "text", "long", "date"].map((type) => ({ type }));
const nest = (depth, wrap, inner) => Array.from({ length: depth }).reduce(wrap, inner);

describe("mappings", () => {
  test("fields that the mapping lacks are given Elasticsearch's default types", () => {
    const source = {
      s: "x",
      y: "2024",
      d: "2024-02-29",
      e: "2024/02/29",
      n: [null, 1],
      f: 0.5,
      b: true,
      "o.p": {},
      z: null,
    };
    const string = { type: "text", fields: { keyword: { type: "keyword", ignore_above: 256 } } };
    expect(indexOf({}, { source }).indexes.mappingOf("a").properties).toEqual({
      s: string,
      y: string,
      d: date,
      e: { type: "date", format: "yyyy/MM/dd HH:mm:ss||yyyy/MM/dd||epoch_millis" },
      n: long,
      f: { type: "float" },
      b: { type: "boolean" },
      o: { properties: { p: { type: "object" } } },
    });
  });

  test("a field mapped as long cuts a fraction, but one only guessed to be whole keeps it", () => {
    const { ids } = indexOf(
      { mapped: long },
      { a: { mapped: 2, guessed: 2 }, b: { mapped: "2.5", guessed: 2.5 } },
    );
    expect(ids({ term: { mapped: 2 } })).toBe("a b");
    expect(ids({ term: { mapped: 2.5 } })).toBe("");
    expect(ids({ range: { guessed: { gt: 2 } } })).toBe("b");
  });

  test("dynamic is inherited, and what is not indexed still comes back in _source", () => {
    const source = { loose: "x", open: { k: "x" }, off: { k: [1, { k: "x" }] }, long: "abcd" };
    const properties = {
      open: { dynamic: true },
      off: { enabled: false },
      long: { ...keyword, ignore_above: 3 },
    };
    const { ids, search } = indexOf(properties, { a: source }, { dynamic: false });
    const found = ["loose", "open.k", "open", "off", "long"].filter((field) => ids({ exists: { field } }));
    expect(found).toEqual(["open.k", "open"]);
    expect(search({}).hits.hits[0]._source).toEqual(source);
  });

  test("copy_to, null_value, ignore_malformed and multi-fields", () => {
    const { ids } = indexOf(
      {
        first: { ...text, copy_to: "all", fields: { raw: keyword } },
        kids: { type: "nested", properties: { name: { ...keyword, copy_to: ["all"] } } },
        state: { ...keyword, null_value: "none" },
        age: { ...long, ignore_malformed: true },
      },
      {
        a: { first: "Red Oak", kids: [{ name: "Acorn" }], state: null, age: "old" },
        b: { first: "red", age: 3 },
      },
    );
    expect(ids({ match: { all: { query: "oak acorn", operator: "AND" } } })).toBe("a");
    expect(ids({ term: { "first.raw": "red" } })).toBe("b");
    expect(ids({ term: { state: "none" } })).toBe("a");
    expect(ids({ exists: { field: "age" } })).toBe("b");
  });

  test.each(
    [
      [{ n: "many" }, '"n" is of type byte, which "many" does not fit'],
      [{ n: 128 }, "128 does not fit"],
      [{ n: { a: 1 } }, "an object does not fit"],
      [{ d: "2023-02-29" }, '"d" is of type date'],
      [{ o: 1 }, '"o" is of type object'],
      [{ o: { extra: 1 } }, 'strict, and has no field "o.extra"'],
      [{ v: [1, 2, 3] }, "3 dimensions instead of 2"],
      [{ k: "é".repeat(20_000) }, "longer than 32766 bytes"],
      [{ _id: "x" }, '"_id" is a field of the index'],
      [{ "a..b": 1 }, "empty part"],
      [{ mixed: [1, "x"] }, '"mixed" is of type long'],
      [nest(25, (a) => ({ a }), 1), "more than 20 levels"],
      [{ k: nest(100_000, (a) => [a], 1) }, "200 objects and lists deep"],
      [Object.fromEntries(Array.from({ length: 1000 }, (_, n) => [`f${n}`, n])), "more than 1000 fields"],
      [{ many: Array(10_001).fill({}) }, "more than 10000 nested objects"],
    ].map(([source, message]) => [message, source]),
  )("a document is refused, and changes nothing: %s", (message, source) => {
    const properties = {
      n: { type: "byte" },
      d: date,
      k: keyword,
      o: { dynamic: "strict" },
      v: { type: "dense_vector", dims: 2 },
      many: { type: "nested" },
    };
    const { put, ids, indexes } = indexOf(properties, { a: { n: 1 } });
    const before = indexes.mappingOf("a");
    expect(() => put("a", { fresh: true, ...source })).toThrow(refusal(message));
    expect(ids({ term: { n: 1 } })).toBe("a");
    expect(indexes.mappingOf("a")).toEqual(before);
  });

  test.each([
    ["geo_point", { properties: { a: { type: "geo_point" } } }],
    ["english", { properties: { a: { ...text, analyzer: "english" } } }],
    ["normalizer", { properties: { a: { ...keyword, normalizer: "lowercase" } } }],
    ["include_in_parent", { properties: { a: { type: "nested", include_in_parent: true } } }],
    ["dynamic_templates", { dynamic_templates: [] }],
    ["runtime", { dynamic: "runtime" }],
    ["EEE", { properties: { a: { ...date, format: "EEE" } } }],
    ["is not an object", { properties: { a: keyword, "a.b": keyword } }],
    ["cannot be copied", { properties: { a: { ...keyword, copy_to: "b" }, b: { type: "nested" } } }],
    ['copied to "b.c"', { properties: { a: { ...keyword, copy_to: "b.c" }, b: { type: "nested" } } }],
    ["1.5 does not fit", { properties: { a: { ...long, null_value: 1.5 } } }],
    ["analysis.analyzer.mine", {}, { analysis: { analyzer: { mine: { tokenizer: "classic" } } } }],
  ])("a mapping is refused, naming %s", (name, mapping, settings?) => {
    expect(() => checkMapping(mapping, settings)).toThrow(refusal(name));
  });

  test("a rollback takes the added fields with it, and dropping an index leaves no row", () => {
    const { db, indexes, put, ids } = indexOf({ kids: { type: "nested" } });
    db.exec("BEGIN");
    put("a", { x: 1 });
    db.exec("ROLLBACK");
    put("a", { x: "one", kids: [{ y: "two" }] });
    expect([ids({ match: { x: "one" } }), indexes.countDocuments("a")]).toEqual(["a", 1]);
    indexes.dropIndex("a");
    for (const table of ["indexes", "units", "values", "totals", "postings"])
      expect(db.prepare(`SELECT * FROM es_${table}`).all()).toEqual([]);
  });
});

describe("text", () => {
  test.each([
    ["standard", "It's L5_TPC:A, 3.14 e.g. x-ray __", ["it's", "l5_tpc:a", "3.14", "e.g", "x", "ray"]],
    ["standard", "https://x.org/Oak#1", ["https", "x.org", "oak", "1"]],
    [
      "standard",
      "Müller's ΟΔΟΣ 脳波 ニューロン 5µm 1,5",
      ["müller's", "οδοσ", "脳", "波", "ニューロン", "5µm", "1,5"],
    ],
    ["standard", "Neurolucida® ♀ 👍🏽 🇨🇭 µm²", ["neurolucida", "®", "♀", "👍🏽", "🇨🇭", "µm"]],
    [
      "standard",
      '10\u202f000 a\u2060b カ_a aไทย צה"ל',
      ["10\u202f000", "a\u2060b", "カ_a", "a", "ไทย", 'צה"ל'],
    ],
    ["standard", "a.".repeat(129), [`${"a.".repeat(127)}a`, "a"]],
    ["whitespace", "a\u001fb\ufeffc", ["a", "b\ufeffc"]],
    ["simple", "L5_TPC's", ["l", "tpc", "s"]],
    ["whitespace", 'A-b  _5f\t"x"', ["A-b", "_5f", '"x"']],
    ["keyword", "A b\0c", ["A b\0c"]],
  ])("the %s analyzer splits %j", (analyzer, sentence, terms) => {
    const { ids, db } = indexOf({ t: { ...text, analyzer } }, { a: { t: sentence } });
    expect(terms.filter((t) => !ids({ term: { t } }) || !ids({ prefix: { t } }))).toEqual([]);
    expect(db.prepare("SELECT * FROM es_postings").all()).toHaveLength(terms.length);
  });

  test("BM25 gives the score in Elasticsearch's manual for one match in five, 3 terms long against a mean of 5.4", () => {
    const others = Object.fromEntries([..."bcde"].map((id) => [id, { t: "a b c d e f" }]));
    const { scores } = indexOf({ t: text }, { a: { t: "one rare word" }, ...others });
    expect(scores({ match: { t: "rare" } }).a).toBeCloseTo(1.6943597, 6);
  });

  test("a long field's length is rounded down to four binary digits above 24, as Lucene keeps it", () => {
    const { scores } = indexOf({ t: text }, { a: { t: `rare${" x".repeat(102)}` } });
    // 103 - 24 = 0b1001111, so the length counts as 24 + 0b1001000.
    const expected = (Math.log(4 / 3) * 2.2) / (1 + 1.2 * (0.25 + (0.75 * 96) / 103));
    expect(scores({ match: { t: "rare" } }).a).toBeCloseTo(expected, 6);
  });

  test("multi_match over * skips the fields that the text does not fit, and weighs the others", () => {
    const { ids, scores } = indexOf(
      { t: text, k: keyword, n: long, d: date },
      { a: { t: "7 oaks" }, b: { k: "7" }, c: { n: 7 }, d: { d: 0 } },
    );
    expect(ids({ multi_match: { query: "7", fields: ["*"] } })).toBe("a b c");
    expect(ids({ multi_match: { query: "oaks" } })).toBe("a");
    expect(scores({ multi_match: { query: 7, fields: ["n^3", "k"] } })).toEqual({
      c: 3,
      b: expect.closeTo(Math.log(4 / 3), 6),
    });
    expect(() => ids({ multi_match: { query: "oaks", fields: ["t", "n"] } })).toThrow(
      refusal('"n" is of type long'),
    );
  });

  test.each([
    [2, 2],
    ["-1", 4],
    ["75%", 3],
    ["-25%", 4],
    ["5<50%", 5],
    ["2<-25% 4<-3", 2],
    [0, 1],
    [6, 6],
  ])("minimum_should_match %s of five words asks for %i", (minimum_should_match, needed) => {
    const documents = Object.fromEntries([1, 2, 3, 4, 5].map((n) => [n, { t: "a b c d e".slice(0, 2 * n) }]));
    const found = indexOf({ t: text }, documents).ids({
      match: { t: { query: "a b c d e", minimum_should_match } },
    });
    expect(found).toBe([1, 2, 3, 4, 5].filter((n) => n >= needed).join(" "));
  });

  test("patterns take ?, *, escapes and either case, and many stars cost little", () => {
    const { ids } = indexOf(
      { k: keyword },
      { a: { k: "L5*x" }, b: { k: "L5_x" }, c: { k: "a".repeat(5000) } },
    );
    expect(ids({ wildcard: { k: "L?\\**" } })).toBe("a");
    expect(ids({ wildcard: { k: { value: "l5?X", case_insensitive: true } } })).toBe("a b");
    expect(ids({ term: { k: { value: "l5*X", case_insensitive: true } } })).toBe("a");
    expect(ids({ wildcard: { k: `${"*a".repeat(100)}b` } })).toBe("");
  });
});

describe("dates", () => {
  const { ids } = indexOf(
    { d: date },
    {
      a: { d: "2024-01-31T23:30:00Z" },
      b: { d: "2024-02-01T01:00:00.123456+01:00" },
      c: { d: Date.UTC(2024, 1, 29, 12) },
      now: { d: Date.now() },
    },
  );
  test.each([
    [{ lte: "2024-01-31" }, "a"],
    [{ lt: "2024-01-31" }, ""],
    [{ gt: "2024-01-31", lt: "2024-03" }, "b c"],
    [{ gte: "2024-02-01", lte: "2024-02-01", time_zone: "+01:00" }, "a b"],
    [{ gte: "2024-01-31||+1M", lte: "2024-01-31||+1M/d" }, "c"],
    [{ gte: "2024-02-10||/M", lte: "2024-02-10||/M" }, "b c"],
    [{ gte: "2024-02-04||/w", lte: "2024-02-04||/w" }, "a b"],
    [{ gte: "now-1h", lt: null }, "now"],
    [{ lte: "01/02/2024", format: "dd/MM/yyyy" }, "a b"],
    [{ gte: Date.UTC(2024, 1, 1, 0, 0, 0, 123), lte: Date.UTC(2024, 1, 1, 0, 0, 0, 123) }, "b"],
  ])("the range %j finds %j", (d, found) => expect(ids({ range: { d } })).toBe(found));

  test("a term without a time of day is the whole day", () =>
    expect(ids({ term: { d: "2024-02-29" } })).toBe("c"));
});

describe("script_score", () => {
  const { scores } = indexOf(
    { v: { type: "dense_vector", dims: 2 } },
    { a: { v: [3, 4] }, b: { v: [-2, 0] }, c: {} },
  );
  const scored = (source, query: object = { exists: { field: "v" } }, q = [1, 0]) =>
    scores({ script_score: { query, script: { source, params: { q } } } });

  test("takes the script that nexus-forge sends, and the one in Elasticsearch's manual", () => {
    const forge = "doc['v'].size() == 0 ? 0 : (cosineSimilarity(params.q, doc['v'])+1.0) / 2";
    expect(scored(forge, { match_all: {} })).toEqual({ a: 0.8, b: 0, c: 0 });
    expect(scored("cosineSimilarity(params.q, 'v') + 1.0")).toEqual({ a: 1.6, b: 0 });
    expect(scored("return _score * 8 / (2 + l1norm(params['q'], 'v'));")).toEqual({ a: 1, b: 1.6 });
  });

  test.each([
    ["the script gave -1", "cosineSimilarity(params.q, 'v')"],
    ['has no "v"', "dotProduct(params.q, 'v') + 9", { match_all: {} }],
    ["has 3 dimensions", "l2norm(params.q, 'v')", undefined, [1, 2, 3]],
    ['"Math" is not supported', "Math.log(2)"],
    ["dividing whole numbers", "1 / 2"],
    ["ends early", "1 +"],
    ['"010" is not supported', "010"],
    ["too large for a whole number", "2000000000 + 2000000000"],
  ])("refuses: %s", (message, ...script: [string]) =>
    expect(() => scored(...script)).toThrow(refusal(message)),
  );
});

describe("hits", () => {
  const tree = { name: "oak", size: { height: 20, girth: 3 }, leaves: [{ shape: "lobed", n: 1 }, { n: 2 }] };
  const { search, indexes } = indexOf(
    { k: keyword, f: { type: "float" } },
    { a: { ...tree, k: "\uff5e", f: 0.1 }, b: { k: "😀" }, c: {} },
  );

  test("an answer has Elasticsearch's shape", () => {
    expect(search({ query: { ids: { values: ["b"] } } })).toEqual({
      took: expect.any(Number),
      timed_out: false,
      _shards: { total: 1, successful: 1, skipped: 0, failed: 0 },
      hits: {
        total: { value: 1, relation: "eq" },
        max_score: 1,
        hits: [{ _index: "a", _id: "b", _score: 1, _source: { k: "😀" } }],
      },
    });
    expect(search({ track_total_hits: 2 }).hits.total).toEqual({ value: 2, relation: "gte" });
    expect(search({ track_total_hits: false }).hits).not.toHaveProperty("total");
    expect(indexes.search(["absent"], { sort: "k" }).hits.hits).toEqual([]);
  });

  test.each([
    [false, undefined],
    ["name", { name: "oak" }],
    [["*.shape", "size.h*"], { size: { height: 20 }, leaves: [{ shape: "lobed" }] }],
    [
      { includes: ["size", "leaves"], excludes: ["*.girth", "leaves.n"] },
      { size: { height: 20 }, leaves: [{ shape: "lobed" }] },
    ],
    [{ includes: [], excludes: ["size", "leaves", "k", "f"] }, { name: "oak" }],
  ])("_source %j", (_source, shown) => expect(search({ _source }).hits.hits[0]._source).toEqual(shown));

  test("strings sort by code point, what is missing comes last, and the URL overrides the body", () => {
    const sorted = (...request: [object]) =>
      search(...request).hits.hits.map((hit) => [hit._id, hit._score, ...hit.sort]);
    expect(sorted({ sort: ["k", "f"] })).toEqual([
      ["a", null, "\uff5e", 0.1],
      ["b", null, "😀", "Infinity"],
      ["c", null, null, "Infinity"],
    ]);
    expect(sorted({ sort: { k: { missing: "_first" } }, size: 1 })).toEqual([["c", null, null]]);
    expect(sorted({ size: 3 }, { sort: "k:desc", size: "1", from: "1" })).toEqual([["a", null, "\uff5e"]]);
  });
});

describe("aggregations", () => {
  const { aggregate, search } = indexOf(
    {
      k: keyword,
      n: long,
      d: date,
      b: { type: "boolean" },
      kids: { type: "nested", properties: { n: long } },
    },
    {
      a: { k: ["x", "y", "x"], n: [1, 1, 4], b: true, d: "2024-01-01", kids: [{ n: 1 }, { n: 5 }] },
      b: { k: "y", n: 25, b: false, d: "2024-01-03", kids: { n: 9 } },
      c: { k: "z", n: -3, b: true },
      d: {},
    },
  );
  const counts = (aggregation) =>
    aggregate(aggregation)
      .buckets.map(({ key, doc_count }) => `${key}:${doc_count}`)
      .join(" ");

  test("terms counts documents, and breaks ties by key", () => {
    expect(aggregate({ terms: { field: "k", size: 2 } })).toEqual({
      doc_count_error_upper_bound: 0,
      sum_other_doc_count: 1,
      buckets: [
        { key: "y", doc_count: 2 },
        { key: "x", doc_count: 1 },
      ],
    });
    expect(counts({ terms: { field: "k", missing: "none", exclude: ["x"], order: { _key: "desc" } } })).toBe(
      "z:1 y:2 none:1",
    );
    expect(
      counts({ terms: { field: "k", order: { "s.max": "asc" } }, aggs: { s: { stats: { field: "n" } } } }),
    ).toBe("z:1 x:1 y:2");
    expect(aggregate({ terms: { field: "b" } }).buckets[0]).toEqual({
      key: 1,
      key_as_string: "true",
      doc_count: 2,
    });
  });

  test("metrics count every value", () => {
    expect(aggregate({ stats: { field: "n" } })).toEqual({ count: 5, min: -3, max: 25, avg: 5.6, sum: 28 });
    expect(aggregate({ stats: { field: "unmapped" } })).toEqual({
      count: 0,
      min: null,
      max: null,
      avg: null,
      sum: 0,
    });
    expect(aggregate({ avg: { field: "d" } })).toEqual({
      value: Date.UTC(2024, 0, 2),
      value_as_string: "2024-01-02T00:00:00.000Z",
    });
    expect(["value_count", "cardinality"].map((kind) => aggregate({ [kind]: { field: "k" } }).value)).toEqual(
      [4, 3],
    );
  });

  test("a histogram fills its gaps unless told not to", () => {
    expect(counts({ histogram: { field: "n", interval: 10 } })).toBe("-10:1 0:1 10:0 20:1");
    expect(counts({ histogram: { field: "n", interval: 10, offset: 2, min_doc_count: 1 } })).toBe(
      "-8:2 2:1 22:1",
    );
    expect(counts({ histogram: { field: "n", interval: 20, extended_bounds: { max: 45 } } })).toBe(
      "-20:1 0:1 20:1 40:0",
    );
  });

  test("missing, filter and nested narrow a bucket, and post_filter leaves it alone", () => {
    expect(aggregate({ missing: { field: "d" }, aggregations: { m: { min: { field: "n" } } } })).toEqual({
      doc_count: 2,
      m: { value: -3 },
    });
    const large = { filter: { range: { "kids.n": { gt: 1 } } }, aggs: { s: { sum: { field: "kids.n" } } } };
    expect(aggregate({ nested: { path: "kids" }, aggs: { large } })).toEqual({
      doc_count: 3,
      large: { doc_count: 2, s: { value: 14 } },
    });
    const { hits, aggregations } = search({
      post_filter: { term: { k: "z" } },
      aggs: { all: { filter: { match_all: {} } } },
    });
    expect([hits.total.value, aggregations.all]).toEqual([1, { doc_count: 4 }]);
  });
});

// The expected values are the answers of OpenSearch 3.5.0.
describe("as a real server does", () => {
  const boolean = { type: "boolean" };
  const keys = ({ buckets }) => buckets.map(({ key }) => key);

  test("null_value stands in for an empty number, in multi-fields and in copies, and may itself be null", () => {
    const none = { ...keyword, null_value: "none" };
    const { ids } = indexOf(
      {
        n: { ...long, null_value: 7 },
        t: { ...text, fields: { raw: none } },
        k: { ...keyword, null_value: null, copy_to: "all" },
        all: none,
      },
      { a: { n: "", t: null, k: null } },
    );
    expect([{ n: 7 }, { "t.raw": "none" }, { all: "none" }].map((term) => ids({ term }))).toEqual([
      "a",
      "a",
      "a",
    ]);
    expect(ids({ exists: { field: "k" } })).toBe("");
  });

  test.each([
    ["epoch_second", 1.001, 1001, "1.001"],
    ["date_optional_time", "2024-2-9T1:2:3", 1707440523000, "2024-02-09T01:02:03.000Z"],
    ["date", "2024-2", 1706745600000, "2024-02-01"],
    ["strict_date_optional_time", "2024-02-29T10:20:30UTC", 1709202030000, "2024-02-29T10:20:30.000Z"],
    ["strict_date_optional_time", "2024-02-29T10:20:30+01:00:30", 1709198400000, "2024-02-29T09:20:00.000Z"],
    ["strict_date_optional_time", "-0001-01-01", -62198755200000, "-0001-01-01T00:00:00.000Z"],
    ["yyyy/MM/dd||epoch_second", 1709202030123, 1709202030123000, "+56132/06/15"],
  ])("the format %s reads %j", (format, d, key, key_as_string) => {
    const { aggregate } = indexOf({ d: { ...date, format } }, { a: { d } });
    expect(aggregate({ terms: { field: "d" } }).buckets).toEqual([{ key, key_as_string, doc_count: 1 }]);
  });

  test("an offset beyond 18 hours is no date, and an empty string is no boolean in a query", () => {
    const { put, ids } = indexOf({ d: date, b: boolean });
    expect(() => put("a", { d: "2024-02-29T10:20:30+18:30" })).toThrow(refusal("does not fit"));
    expect(() => ids({ term: { b: "" } })).toThrow(refusal("does not fit"));
  });

  const { ids, scores, search, aggregate } = indexOf(
    {
      t: text,
      hidden: { ...text, index: false },
      k: keyword,
      n: long,
      f: { type: "float" },
      b: boolean,
      d: date,
      p: { type: "nested" },
    },
    {
      a: { t: "red oak", hidden: "x", k: ["7up", "x"], n: 1, f: 2.5, b: true, d: "2024-01-31T12:00", p: {} },
      b: { t: "oak", k: ["x", "y"], n: 5, b: true, p: {} },
      c: { k: "z" },
    },
  );

  test.each([
    [{ bool: { must_not: { term: { k: "z" } }, minimum_should_match: 1 } }, "a b"],
    [{ match: { t: { query: "red oak", operator: "and", minimum_should_match: 1 } } }, ""],
    [{ match: { t: { query: "red oak", operator: "and", minimum_should_match: "50%" } } }, "a"],
    [{ nested: { path: "p", query: { ids: { values: ["b", "c"] } } } }, "b"],
    [{ exists: { field: "hidden" } }, ""],
    [{ prefix: { k: 7 } }, "a"],
    [{ range: { d: { lte: "2024-01-31||/1d" } } }, "a"],
  ])("%j finds %j", (query, found) => expect(ids(query)).toBe(found));

  test("a field that multi_match lists twice keeps its last weight", () =>
    expect(scores({ multi_match: { query: 1, fields: ["n^2", "n^3"] } })).toEqual({ a: 3 }));

  test.each([
    [
      { terms: { field: "k", order: { m: "asc" } }, aggs: { m: { max: { field: "n" } } } },
      ["z", "7up", "x", "y"],
    ],
    [
      { terms: { field: "k", order: { "m.min": "desc" } }, aggs: { m: { stats: { field: "n" } } } },
      ["z", "y", "7up", "x"],
    ],
    [{ terms: { field: "f", missing: 0.1 } }, [0.1, 2.5]],
    [{ terms: { field: "absent", missing: 7 } }, ["7"]],
    [{ histogram: { field: "n", interval: 4, extended_bounds: { min: 20 } } }, [0, 4]],
    [{ histogram: { field: "absent", interval: 4, extended_bounds: { max: 20 } } }, []],
  ])("%j has the keys %j", (aggregation, expected) => expect(keys(aggregate(aggregation))).toEqual(expected));

  test("keys below min_doc_count are not among the others, any sum of booleans but 0 is true, and no aggs give none", () => {
    expect(aggregate({ terms: { field: "k", min_doc_count: 2 } }).sum_other_doc_count).toBe(0);
    expect(aggregate({ sum: { field: "b" } })).toEqual({ value: 2, value_as_string: "true" });
    expect(search({ aggs: {} })).not.toHaveProperty("aggregations");
  });

  test.each([
    [
      { sort: { f: "desc" }, search_after: ["Infinity"] },
      {},
      [
        ["a", 2.5],
        ["b", "-Infinity"],
        ["c", "-Infinity"],
      ],
    ],
    [{ sort: { absent: { unmapped_type: "float" } }, size: 1 }, {}, [["a", "Infinity"]]],
    [{ sort: { absent: { unmapped_type: "long", missing: 3 } }, size: 1 }, {}, [["a", 3]]],
    [
      { sort: "b", size: 2 },
      { sort: "n:desc" },
      [
        ["b", 1, 5],
        ["a", 1, 1],
      ],
    ],
  ])("%j with %j in the URL sorts as %j", (body, parameters, expected) =>
    expect(search(body, parameters).hits.hits.map((hit) => [hit._id, ...hit.sort])).toEqual(expected),
  );
});

describe("a request is refused, naming", () => {
  const { search, indexes } = indexOf(
    { t: text, n: long, hidden: { ...text, index: false } },
    { a: { n: [0, 1e6] } },
  );

  test.each([
    ['query.bool.must[0]: the clause "fuzzy"', { query: { bool: { must: { fuzzy: { t: "x" } } } } }],
    ['the clause "constructor"', { query: { constructor: {} } }],
    ["fuzziness", { query: { match: { t: { query: "x", fuzziness: 1 } } } }],
    ["slop", { query: { match_phrase: { t: { query: "x y", slop: 1 } } } }],
    ["cross_fields", { query: { multi_match: { query: "x", type: "cross_fields" } } }],
    ["inner_hits", { query: { nested: { path: "p", query: { match_all: {} }, inner_hits: {} } } }],
    ["Europe/Zurich", { query: { range: { n: { gt: 1, time_zone: "Europe/Zurich" } } } }],
    ['expected one field, found "t", "n"', { query: { term: { t: "x", n: 1 } } }],
    ["highlight", { highlight: {} }],
    ['the aggregation "percentiles"', { aggs: { a: { percentiles: { field: "n" } } } }],
    ["script", { aggs: { a: { terms: { script: "1" } } } }],
    ["from + size", { from: 9999, size: 2 }],
    ["200 objects and lists deep", { sort: nest(100_000, (inner) => [inner], "n") }],
    ["30 clauses deep", { query: nest(30, (must) => ({ bool: { must } }), { match_all: {} }) }],
    ["1024 clauses", { query: { bool: { should: Array(1024).fill({ match_all: {} }) } } }],
    ["65536", { query: { terms: { n: Array(65_537).fill(1) } } }],
    ["30 deep", { aggs: nest(31, (aggs) => ({ a: { missing: { field: "n" }, aggs } }), {}) }],
    ["a JSON object", []],
  ])("%s, even by an empty index", (name, body) => {
    expect(() => search(body)).toThrow(refusal(name));
    expect(() => indexes.search(["absent"], body)).toThrow(refusal(name));
  });

  test.each([
    ['"t.keyword"', { sort: "t" }],
    ['"t.keyword"', { aggs: { a: { terms: { field: "t" } } } }],
    ['no field "absent" to sort by', { sort: "absent" }],
    ['no nested field "absent"', { query: { nested: { path: "absent", query: { match_all: {} } } } }],
    ['"hidden" is not indexed', { query: { match: { hidden: "x" } } }],
    ['"_index"', { query: { term: { _index: "a" } } }],
    ["too large to be compared exactly", { query: { term: { n: "9007199254740993" } } }],
    ["65536 buckets", { aggs: { a: { histogram: { field: "n", interval: 1e-9 } } } }],
    ['"x" does not fit', { aggs: { a: { terms: { field: "n", exclude: ["x"] } } } }],
    [
      "a min that is not above max",
      { aggs: { a: { histogram: { field: "n", interval: 1, extended_bounds: { min: 3, max: 1 } } } } },
    ],
    ["a.meta", { aggs: { a: { max: { field: "n" }, meta: 1 } } }],
    ["holds no numbers", { aggs: { a: { sum: { field: "absent", missing: true } } } }],
    ['"q" is not supported', {}, { q: "x" }],
  ])("%s", (name, ...request: [object]) => expect(() => search(...request)).toThrow(refusal(name)));
});
