// Which mappings and documents are taken, and what an index keeps of each value.
const [keyword, text, long] = ["keyword", "text", "long"].map((type) => ({ type }));
const NUMERIC = ["long", "integer", "short", "byte", "double", "float"];

const OPTIONS = [
  ...[{ index: false }, { index: "false" }, { store: true }, { doc_values: false }, { meta: { unit: "um" } }],
  ...[{ coerce: false }, { ignore_malformed: true }, { ignore_above: 3 }, { ignore_above: -1 }],
  ...[
    { null_value: "1" },
    { null_value: "x" },
    { null_value: 1.5 },
    { null_value: true },
    { null_value: null },
  ],
  ...[
    { analyzer: "simple" },
    { search_analyzer: "simple" },
    { format: "yyyy" },
    { eager_global_ordinals: true },
  ],
  ...[{ fields: { raw: keyword } }, { copy_to: "other" }, { dynamic: "strict" }, { enabled: false }],
];
const FIELDS = [
  { a: keyword, "a.b": keyword },
  { a: { properties: { c: long } }, "a.b": keyword },
  { a: { type: "nested" }, "a.b": keyword },
  { a: { properties: { b: long } }, "a.b": keyword },
  { a: { ...text, fields: { "b.c": keyword } } },
  { a: { ...text, fields: { b: { type: "object" } } } },
  { a: { ...text, fields: { b: { ...keyword, copy_to: "c" } } } },
  { a: { ...text, copy_to: "b" }, b: { type: "object" } },
  { a: { ...text, copy_to: "b.c" }, b: { type: "nested", properties: { c: text } } },
  { a: { ...text, copy_to: "b.c" }, b: { type: "nested" } },
  { a: { ...text, copy_to: "b.c" }, b: { ...text, fields: { c: text } } },
  { a: { type: "nothing" } },
  { a: {} },
  { a: "keyword" },
  ...["", " ", "a..b", ".a", "a.", "_id", "_source", "_routing", "_rev", "@id"].map((name) => ({
    [name]: long,
  })),
];

export function mappingScenarios() {
  const types = ["keyword", "text", "long", "float", "date", "boolean", "object", "nested"];
  const optioned = types.flatMap((type) => OPTIONS.map((option) => ({ f: { type, ...option } })));
  const roots = [{}, { dynamic: "false" }, { dynamic: "maybe" }, { enabled: false }, { _meta: { a: [1] } }];
  return [...roots, ...[...optioned, ...FIELDS].map((properties) => ({ properties }))].map((mapping) => ({
    indexes: { a: { mapping } },
  }));
}

const SHAPES = [
  null,
  [],
  [null],
  [[1], [2, [3]]],
  [1, null, 1],
  {},
  { a: 1 },
  [1, "x"],
  true,
  false,
  "",
  " ",
  "x",
];
const NUMBERS = [
  ...[
    0,
    1,
    -1,
    1.5,
    -1.5,
    -0.5,
    0.1,
    127,
    127.5,
    128,
    -128,
    -128.5,
    -129,
    32767,
    32768,
    2 ** 31 - 1,
    2 ** 31,
  ],
  ...[2 ** 31 - 0.5, 2 ** 24 + 1, 2 ** 53 - 1, 1e19, 1e21, 1e-7, 0.0001, 12345678.5, 1e39, 1e-50, 1e300],
  ...["1", "+1", "01", "-0", "-0.0", "1.", ".5", "1.5", " 1", "1 ", "1e2", "1E-2", "0x10", "1,5", "1f", "1d"],
  ...["NaN", "Infinity", "1e400", "128", "127.5"],
];
const DATES = [
  ...["2024", "2024-02", "2024-02-29", "2023-02-29", "2024-13-01", "2024-00-10", "2024-2-9", "24-02-09"],
  ...["20240229", "0000-01-01", "0001-01-01", "9999-12-31", "12024-01-01", "+12024-01-01", "-0001-01-01"],
  ...[
    "T",
    "T10",
    "T10:20",
    "T10:20:30",
    "T1:2:3",
    "T24:00:00",
    "T10:60",
    "T23:59:60",
    " 10:20:30",
    "t10:20",
    "Z",
  ]
    .concat(
      [".1", ".12", ",123", ".123999", ".123456789", ".1234567891", "."].map((end) => `T10:20:30${end}`),
    )
    .concat(
      ["Z", "z", "+01", "+0130", "-01:30", "+1", "+18:00", "+18:30", "+19:00"].map(
        (end) => `T10:20:30${end}`,
      ),
    )
    .concat(
      ["+01:00:30", "UTC", "GMT", "Europe/Paris", "+01:00[Europe/Paris]"].map((end) => `T10:20:30${end}`),
    )
    .concat(["T10Z", "T10+01:00", "T10:20Z", "+01:00", "T102030"])
    .map((end) => `2024-02-29${end}`),
  ...[
    "2024/02/29",
    "2024/02/29 10:20:30",
    "2024/2/9",
    "29/02/2024",
    "30/02/2024",
    "10:20",
    "24:00",
    "1969-12-31T23:59:59.9995Z",
  ],
  ...[0, 1, -1, 999, 2024, -2024, 12345, 20240229, 1709202030, 1709202030123, 1709202030.5, 1.5, -1.5, 1.001],
  ...["1709202030123", "1709202030123.9", "1709202030.123", "-1", "-1.5", "1e3", "now", " 2024-02-29"],
];
const STRINGS = [
  "abc",
  "abcd",
  "äöü",
  "😀😀",
  "a\0b",
  "A b",
  "true",
  "false",
  "True",
  "yes",
  "0",
  "é".repeat(16_384),
];
const FORMATS = [
  ...[
    "strict_date_optional_time",
    "date_optional_time",
    "strict_date",
    "date",
    "epoch_millis",
    "epoch_second",
  ],
  ...["yyyy", "yyyy-MM", "yyyyMMdd", "dd/MM/yyyy", "HH:mm", "yyyy-MM-dd HH:mm:ss", "yyyy-MM-dd'T'HH"],
  ...["yyyy-MM-dd'T'HH:mm:ss.SSS", "yyyy/MM/dd||epoch_second"],
];

const variants = (types, options, values) =>
  types.flatMap((type) => options.map((option) => [{ type, ...option }, [...SHAPES, ...values]]));
const DEFINITIONS = [
  ...variants(NUMERIC, [{}], NUMBERS),
  ...variants(
    ["long", "byte", "float"],
    [{ coerce: false }, { ignore_malformed: true }, { null_value: 7 }],
    NUMBERS,
  ),
  ...variants(["keyword"], [{}, { ignore_above: 3 }, { null_value: "none" }], [...STRINGS, ...NUMBERS]),
  ...variants(["boolean"], [{}, { null_value: true }, { ignore_malformed: true }], [...STRINGS, 0, 1]),
  ...variants(["date"], [{}, { ignore_malformed: true }, { null_value: "2000-01-01" }], DATES),
  ...variants(
    ["date"],
    FORMATS.map((format) => ({ format })),
    DATES,
  ),
];

/** The id shows the value, so that a difference in a search names it. */
const idOf = (value) => JSON.stringify(value).slice(0, 60);
const valuesOf = (id, field) => ({
  about: id,
  size: 0,
  query: { ids: { values: [id] } },
  aggs: {
    kept: { terms: { field } },
    all: { value_count: { field } },
    has: { filter: { exists: { field } } },
  },
});

const valueScenario = ([f, values]) => ({
  label: f,
  indexes: { a: { mapping: { properties: { f } }, documents: values.map((f) => [idOf(f), { f }]) } },
  searches: values.map((value) => valuesOf(idOf(value), "f")),
});

const nameOf = (value) => idOf(value).replaceAll(".", "·");

function guessScenario(mapping) {
  const values = [...SHAPES, ...NUMBERS, ...DATES, [1.5, 1], [1, 1.5], ["x", 1], [{ a: 1 }, { b: "x" }]];
  const documents = values.map((value) => [nameOf(value), { [nameOf(value)]: value }]);
  return { label: mapping, indexes: { a: { mapping, documents } }, guesses: true };
}

const STRUCTURE = {
  properties: {
    t: { ...text, fields: { raw: { ...keyword, null_value: "none" } } },
    c: { ...keyword, null_value: "none", copy_to: "all" },
    made: { ...keyword, copy_to: "new.one" },
    all: { ...keyword, null_value: "no copy", copy_to: "further" },
    further: keyword,
    m: { ...long, ignore_malformed: true, fields: { raw: keyword } },
    o: { properties: { k: keyword } },
    strict: { dynamic: "strict", properties: { k: keyword, o: { type: "object" } } },
    shut: { dynamic: false, properties: { k: keyword } },
    off: { enabled: false },
    p: { type: "nested", properties: { k: { ...keyword, copy_to: "all" }, n: long } },
  },
};
const STRUCTURED = [
  ...["t", "c", "m", "o", "strict", "shut", "off", "p"].flatMap((name) =>
    [
      null,
      [],
      "",
      "?",
      1,
      {},
      [{}, null],
      { k: "x" },
      { z: null },
      { z: [] },
      [[{ k: "x" }], { k: "y" }],
    ].map((value) => ({ [name]: value })),
  ),
  ...[
    "made",
    "o.k",
    "t.raw",
    "t.z",
    "strict.z",
    "strict.o.z",
    "shut.z.z",
    "shut.k",
    "off.z",
    "p.k",
    "_id",
    "_source",
    "_routing",
  ]
    .concat(["_index", "o._id", "", " ", "a..b", ".b", "d.", "shut..z", "o. "])
    .map((name) => ({ [name]: "x" })),
  { "p.k": ["x", "y"], "p.n": 1 },
  { "o.k": "x", o: { k: "y" } },
  { shut: { "": 1 } },
  { off: { "": 1 } },
];

function structureScenario() {
  const searchesOf = (id) => [
    ...["t.raw", "c", "all", "further", "new.one.keyword", "m.raw", "o.k", "shut.k"].map((f) =>
      valuesOf(id, f),
    ),
    {
      about: id,
      query: { ids: { values: [id] } },
      aggs: {
        p: { nested: { path: "p" }, aggs: { k: { terms: { field: "p.k" } } } },
        ...Object.fromEntries(
          ["t", "o", "shut", "off"].map((field) => [field, { filter: { exists: { field } } }]),
        ),
      },
    },
  ];
  return {
    label: "structure",
    indexes: { a: { mapping: STRUCTURE, documents: STRUCTURED.map((source) => [idOf(source), source]) } },
    searches: STRUCTURED.map(idOf).flatMap(searchesOf),
  };
}

export const documentScenarios = () => [
  ...DEFINITIONS.map(valueScenario),
  ...[{}, { date_detection: false }].map(guessScenario),
  structureScenario(),
];
