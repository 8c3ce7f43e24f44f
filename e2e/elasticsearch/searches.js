// Searches at the edges: each clause, aggregation and sort on each type, with values that may not fit.
import { diceOf, documentsOf, MAPPING } from "./corpus.js";

const FIELDS = [
  "k",
  "t",
  "n",
  "l",
  "y",
  "f",
  "x",
  "d",
  "day",
  "b",
  "o",
  "p",
  "p.k",
  "unlisted",
  "absent",
  "_id",
];
const VALUES = [
  "oak",
  "",
  "d1",
  7,
  "7",
  7.5,
  "1.5",
  -0.5,
  0.1,
  300,
  3e9,
  1e19,
  true,
  "false",
  "2024-01-15",
  "!",
];
const cross = (first, second, make) => first.flatMap((a) => second.flatMap((b) => make(a, b)));
const all = { match_all: {} };
const oak = { match: { t: "oak" } };

const onValue = (field, value) => [
  ...["term", "match", "match_phrase", "prefix", "wildcard"].map((name) => ({ [name]: { [field]: value } })),
  ...["gt", "gte", "lt", "lte"].map((edge) => ({ range: { [field]: { [edge]: value } } })),
  { terms: { [field]: [value] } },
  { match: { [field]: { query: value, lenient: true, zero_terms_query: "all" } } },
];
const onField = (field) => [
  { exists: { field } },
  { range: { [field]: {} } },
  { range: { [field]: { gte: null } } },
  { terms: { [field]: [] } },
  { wildcard: { [field]: "*" } },
  ...["OAK", "ÖL", "7", "true"].map((value) => ({ term: { [field]: { value, case_insensitive: true } } })),
  ...["standard", "keyword"].map((analyzer) => ({ match: { [field]: { query: "7 Oak", analyzer } } })),
  ...[false, true].map((ignore_unmapped) => ({ nested: { path: field, query: all, ignore_unmapped } })),
];

const DATES = [
  "2024",
  "2024-02",
  "2024-01-31",
  "2024-01-31T23",
  "2024-01-31T23:30",
  "2024-01-31T23:30:00Z",
  2024,
  2025,
]
  .concat([1706743800000, "1706743800000", "now", "now-100y/y", "now+1", "now/2d", "2024-01-31|/d"])
  .concat(
    ["", "+1M", "+1M/d", "/w", "/M", "/y", "-1d/h", "+12H", "+d", "/1d", "/d+30m", "/M/d", "-1s/m"].map(
      (end) => `2024-01-31||${end}`,
    ),
  );
const FORMATTED = [
  ...[
    ["yyyy", 2024],
    ["yyyy-MM", "2024-01"],
    ["dd/MM/yyyy", "31/01/2024"],
    ["yyyy-MM-dd HH", "2024-01-31 23"],
  ],
  ...[
    ["epoch_second", 1706743800],
    ["epoch_second", "1706743799.5"],
    ["epoch_millis", 1706743800000],
  ],
  ...[
    ["date", "2024-1-31"],
    ["date_optional_time", "2024-1-31T23"],
    ["strict_date", "2024-01-31"],
    ["yyyyMMdd", 20240131],
  ],
];
const dateQueries = () =>
  cross(["gt", "gte", "lt", "lte"], [undefined, "+01:00", "-0530"], (edge, time_zone) => [
    ...DATES.map((value) => ({ range: { d: { [edge]: value, time_zone } } })),
    ...FORMATTED.map(([format, value]) => ({ range: { d: { [edge]: value, format, time_zone } } })),
  ]).concat(DATES.flatMap((d) => [{ term: { d } }, { terms: { d: [d] } }, { match: { d } }]));

const SCRIPTS = [
  "1",
  "_score",
  "-_score",
  "1.0 / 0",
  "1 / 2",
  "1 / 2.0",
  "2 - 1 - 0.5",
  "2 + 3 * -(1 - 4)",
  "010",
  "1e2",
]
  .concat([
    "params.a * 2",
    "params['b'] / 2",
    "params.c",
    "_score == 1 ? 2 : 3",
    "1 ? 2 : 3",
    "1 == 1",
    "return 2;",
  ])
  .concat([
    "2000000000 + 2000000000 + 2000000000",
    "params.a * 2000000000",
    "doc['n'].size()",
    "2--1",
    "(1 == 1) + 1",
    "1.0 / (1 + 1) != 0.5 ? 1 : 2",
  ]);
const MULTI_FIELDS = [
  undefined,
  ["*"],
  ["o.*"],
  ["n*", "t^2"],
  ["t^2", "t^3"],
  ["t^2", "t*^3"],
  ["absent"],
  ["k", "n"],
  ["p.*"],
  ["o"],
  ["t", "absent"],
];
const QUERIES = [
  ...["*", "o.*", "*.k", "p.*", "na*", "name.*", "p.q"].map((field) => ({ exists: { field } })),
  ...["a\\*b", "a\\", "\\oak", "o**k", "?", "??", "Ö*"].map((k) => ({ wildcard: { k } })),
  ...cross(["t", "simple", "spaced", "whole"], ["Oak", "OA*", "Öl*"], (field, value) =>
    ["prefix", "wildcard"].map((name) => ({ [name]: { [field]: value } })),
  ),
  ...cross(MULTI_FIELDS, ["oak", "7", "red oak", "!"], (fields, query) =>
    [
      {},
      { type: "most_fields" },
      { type: "phrase" },
      { zero_terms_query: "all" },
      { minimum_should_match: 2 },
    ].map((options) => ({ multi_match: { query, fields, ...options } })),
  ),
  ...cross(
    [0, 1, 2, 5, -5, "0%", "-0%", "150%", "-100%", "1<1", "x", "1.5"],
    [[], [oak], [oak, oak], [oak, all]],
    (minimum_should_match, should) =>
      [{}, { filter: all }, { must_not: { term: { b: true } } }].map((more) => ({
        bool: { should, minimum_should_match, ...more },
      })),
  ),
  ...cross(["oak oak", "oak oak elm", "oak"], [1, 2, 3, 4], (query, minimum_should_match) =>
    ["or", "and"].map((operator) => ({ match: { t: { query, operator, minimum_should_match } } })),
  ),
  ...SCRIPTS.map((source) => ({
    script_score: { query: all, script: { source, params: { a: 3, b: 1.5 } } },
  })),
  ...[0.5, 2].map((boost) => ({
    script_score: { query: oak, script: { source: "_score" }, min_score: 0.6, boost },
  })),
  ...[0, -1].map((boost) => ({ match: { t: { query: "oak", boost } } })),
  ...cross(["p", "p.q"], ["p", "p.q", "r"], (outer, path) => ({
    nested: { path: outer, query: { nested: { path, query: all } } },
  })),
  ...[
    { term: { k: "oak" } },
    { term: { "p.q.k": "oak" } },
    { term: { "r.k": "oak" } },
    { ids: { values: ["d1"] } },
    { exists: { field: "p" } },
    { bool: { must_not: { term: { "p.k": "oak" } } } },
  ].map((query) => ({ nested: { path: "p", query } })),
  ...[
    {},
    { bool: {} },
    { bool: { boost: 2 } },
    { dis_max: { queries: [] } },
    { match_none: {} },
    { ids: { values: [] } },
  ],
  ...[
    { ids: { values: ["d1", "d1", "none"], boost: 2 } },
    { term: { k: null } },
    { term: { k: ["oak"] } },
    { terms: { k: [null] } },
  ],
];

const aggregationsOn = (field) => [
  ...["terms", "missing", "stats", "min", "max", "avg", "sum", "value_count", "cardinality"].flatMap((kind) =>
    [undefined, "x", 7, "7", 1.5, 0.1, true, "2024-01-15"].map((missing) => ({ [kind]: { field, missing } })),
  ),
  ...[undefined, 1.5].map((missing) => ({
    histogram: { field, missing, interval: field.startsWith("d") ? 864e6 : 0.3 },
  })),
  ...cross(
    ["include", "exclude"],
    [[], [7], ["7"], ["x"], [0.1], [1.5], [true], ["2024-01-15"]],
    (list, values) => ({
      terms: { field, [list]: values },
    }),
  ),
  { nested: { path: field } },
];
const AGGREGATIONS = [
  ...cross(["min", "max", "avg", "sum", "value_count", "cardinality"], ["asc", "desc"], (kind, order) => ({
    terms: { field: "n", size: 20, order: { by: order } },
    aggs: { by: { [kind]: { field: "o.n" } } },
  })),
  ...[{ interval: 0 }, { interval: 0.1 }, { interval: 0.1, offset: 0.05 }, { interval: 3, offset: -7 }]
    .concat(
      [{ min: 20, max: 30 }, { min: -9 }, { max: 20 }, { min: 20 }, { max: -9 }, { min: 3, max: 1 }].map(
        (extended_bounds) => ({ interval: 2, extended_bounds }),
      ),
    )
    .flatMap((options) => ["x", "absent"].map((field) => ({ histogram: { field, ...options } }))),
  ...["k", "p.q.k", "r.k"].map((field) => ({ nested: { path: "p" }, aggs: { in: { terms: { field } } } })),
  ...["p", "r"].map((path) => ({ nested: { path: "p" }, aggs: { in: { nested: { path } } } })),
  ...[{ a: 1 }, {}, 1].map((meta) => ({ max: { field: "n" }, meta })),
  { terms: { field: "k", size: 0 } },
  { terms: { field: "k", include: ["oak", "elm"], exclude: ["elm"] } },
  { terms: { field: "k", order: [{ _count: "asc" }, { _key: "desc" }] } },
  {
    filter: { match_none: {} },
    aggs: Object.fromEntries(
      ["stats", "min", "sum", "avg"].map((kind) => [kind, { [kind]: { field: "d" } }]),
    ),
  },
];

const sortsOn = (field) =>
  cross(["asc", "desc"], [undefined, "_first", 3, "3", 1.5, "oak", true, "2024-01-15"], (order, missing) => ({
    sort: [{ [field]: { order, missing } }, "serial"],
  })).concat(
    ["long", "keyword", "float", "date", "nothing"].map((unmapped_type) => ({
      sort: { [field]: { unmapped_type } },
    })),
    cross(
      ["asc", "desc"],
      [3, "3", 1.5, 0.1, "oak", null, true, "2024-01-15", 1705276800000, "Infinity", 2 ** 31 - 1, -(2 ** 31)],
      (order, value) => ({
        sort: [{ [field]: order }, "serial"],
        search_after: [value, 20],
      }),
    ),
  );
const SOURCES = [
  "o",
  "o.*",
  "o.",
  "*.k",
  "p.q",
  "p.q.k",
  "e",
  "e.*",
  "e.a",
  "e.list",
  "e.dotted",
  "e.dotted.key",
  "*",
  "*a*",
  "",
];
const REQUESTS = [
  ...[
    "_score",
    { _score: "asc" },
    ["_score", "serial"],
    ["serial", "_score"],
    [],
    { n: "desc", serial: "asc" },
  ].flatMap((sort) =>
    [{}, { track_scores: true }, { size: 0 }].map((more) => ({ query: oak, sort, ...more })),
  ),
  ...[true, false, 0, 5, 41, 100, -1].map((track_total_hits) => ({ track_total_hits })),
  ...[
    { from: 39, size: 5 },
    { from: 100 },
    { from: 9990, size: 11 },
    { size: -1 },
    { from: -1 },
    { size: "3" },
  ],
  ...[
    { search_after: [1] },
    { sort: "serial", search_after: [1, 2] },
    { sort: "serial", search_after: [1], from: 1 },
  ],
  ...[{ sort: "_doc" }, { min_score: 1 }, { min_score: 1.1, aggs: { n: { sum: { field: "n" } } } }],
  ...["a>b", "a[0]", "a.b", "a b"].map((name) => ({ aggs: { [name]: { max: { field: "n" } } } })),
  { aggs: {} },
  ...[3, "oak"].flatMap((missing) =>
    ["long", "keyword"].map((unmapped_type) => ({ sort: { absent: { missing, unmapped_type } } })),
  ),
  ...cross([undefined, ...SOURCES], [undefined, ...SOURCES], (includes, excludes) => ({
    _source: { includes, excludes },
  })),
  ...[
    { from: "2", size: "3" },
    { sort: "n:desc,serial" },
    { track_total_hits: "3" },
    { track_scores: "true" },
    { _source: "false" },
  ]
    .concat([
      { _source: "k,n" },
      { _source: "true" },
      { _source_includes: "o", _source_excludes: "o.k" },
      { _source_excludes: "p" },
    ])
    .flatMap((url) => [{ url }, { url, size: 5, sort: ["b"], _source: ["k", "p"] }]),
];

const HOLLOW = {
  e: { a: {}, list: [[], {}, [{ a: 1 }], null, 1], none: [], "dotted.key": 1, b: { a: null } },
  serial: 40,
};

export function searchScenarios() {
  const mapping = { properties: { ...MAPPING.properties, e: { enabled: false } } };
  const queries = [
    ...cross(FIELDS, VALUES, onValue),
    ...FIELDS.flatMap(onField),
    ...dateQueries(),
    ...QUERIES,
  ];
  const searches = [
    ...queries.map((query) => ({ query, size: 100, _source: false })),
    ...[...FIELDS.flatMap(aggregationsOn), ...AGGREGATIONS].map((it) => ({ size: 0, aggs: { it } })),
    ...FIELDS.flatMap(sortsOn).map((sorted) => ({ ...sorted, size: 100, _source: false })),
    ...REQUESTS.map((request) => (request.query ? { size: 100, ...request } : request)),
  ];
  const documents = [["hollow", HOLLOW], ...documentsOf(diceOf(0), 40)];
  return [{ label: "edges", indexes: { a: { mapping, documents } }, searches }];
}
