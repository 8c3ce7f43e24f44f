// The differences that docs/nexus-search.md lists. A rule is a pattern for the input, as JSON without its quotes and
// backslashes, and one for what was found. They are narrow, so that a new difference of a like kind still shows.
const HERE = /^refused here/;
const THERE = /^refused there/;
const ANSWER = /^\./;

const ANY_SERVER = {
  "Not supported, and refused": [
    [/type:text,(doc_values|eager_global_ordinals)|track_total_hits:-1/, HERE],
    [/sort:\[?\{p\.k/, /inside a nested field/],
    [/source:(1 \/ 2,|010|1e2|doc\['n'\]|[^,]*2000000000)/, HERE],
    [/nested:\{path/, /^refused here.*(is not of type nested|does not lie inside)/],
    [
      /\{b:\{(value:true,case_insensitive|order:\w+,missing:[\d.]+\})|\{b:\w+\},serial\],search_after:\[3/,
      HERE,
    ],
    [/first:long,second:(keyword|date)/, /in one index and a/],
  ],
  "Malformed, and refused only here": [
    [/ignore_above:-1|type:date,null_value:(x|true)|minimum_should_match:(x|1\.5)|source:1\.0 \/ 0/, HERE],
    [/\{( |[ad]\.):/, /has an empty part/],
    [/ignore_malformed:true\},document:\{f:\{/, HERE],
    [/format:strict_date\},document:\{f:(2023-02-29|2024-13|2024-00|-0001)/, HERE],
    [/type:date,index:false,doc_values:false.*range/, HERE],
  ],
  "Java's spellings of numbers and dates": [
    [/(f|about|field):(1[fd]\b|NaN|\+12024|[\d:T-]+Europe)/, /^refused here|^\.(is\.type|agg)/],
  ],
  "Plain in meaning, and refused only there": [
    [/type:long.*(f|about):( 1|1 )/, /^refused there|^\.aggregations\.kept/],
    [/format:date_optional_time\},document:\{f:2024-02-29T10[Z+]/, THERE],
    [/properties:\{a:(\{\}|\{type:nested\},a\.b)/, THERE],
    [/document:\{(p\.k|shut\.\.z|shut:\{:|\[1·5,1\]|\[1,1·5\]|\[x,1\])/, THERE],
    [/\{_id:/, /^refused there.*(Can only use|does not support range|can't be empty)/],
    [/2147483647\.5|3000000000|10000000000000000000/, /^refused there.*(out of range|failed to parse date)/],
    [/search_after:\[(null|Infinity|true),|body:\{search_after/, THERE],
    [/\{[db]:\{order:\w+,missing:(2024-01-15|true)|unmapped_type:nothing/, THERE],
    [/exists:\{field:\*\}|fields:\[p\.\*\]|queries:\[\]|aggs:\{a[>[]/, THERE],
    [/path:(p|p\.q),query:\{nested:\{path:\1,/, THERE],
    [/source:(1 \? 2|1 == 1|2--1|\(1 == 1\))/, THERE],
  ],
  "Whole numbers beyond 2^53": [[/10000000000000000000/, /too large to be compared exactly/]],
  "A fraction in a guessed long": [[/a fraction in a guessed long/, ANSWER]],
  "Fractions in include, exclude, missing and search_after": [
    [/field:[nlyf],(in|ex)clude:\[(0\.1|1\.5)\]/, ANSWER],
    [/\{[nlyb]:(\{order:\w+,missing:1\.5|\w+\},serial\],search_after:\[(0\.1|1\.5))/, ANSWER],
  ],
  "An empty include or wildcard": [[/include:\[\]|wildcard:\{\w+:\}/, ANSWER]],
  "Cardinality over a long and a double": [[/second:double.*cardinality/, ANSWER]],
  "Instants since 1970": [
    [/\{d:(\{\w+:|\[)?202[45][,}\]]/, ANSWER],
    [/\{d:\{\w+:17067\d+(\.5)?,.*time_zone/, ANSWER],
    [/epoch_second\},about:-1\.5/, ANSWER],
  ],
  "Sort values of _doc and of missing numbers": [
    [/sort:_doc/, /^\.hits\.0\.sort/],
    [/\{[nyb]:\w+\},serial\],search_after:\[-?214748364[78]/, ANSWER],
  ],
  "A mark after a lone underscore": [
    [/^\{analyzer:standard.*[_\u202f][\p{M}\p{Cf}\p{Emoji_Modifier}]/u, /here/],
  ],
  "A Hebrew quote after other punctuation": [
    [/^\{analyzer:standard.*\p{sc=Hebrew}/u, /[.:'’·״]\P{L}*\p{sc=Hebrew}\P{L}*['\\].* here/u],
  ],
  "Characters newer than the server's Unicode": [
    [/text:((?=[^\0-\u086f])[\p{L}\p{M}\p{Nd}\p{Nl}\p{Cf}\u{16fe2}]) a\1a/u, /\["a","a"(,"1","1")?\] there$/],
    [/text:[\u{1fb00}-\u{1fbff}] a/u, /here/],
  ],
};

/** Against Elasticsearch itself, these would count as differences. */
const OPENSEARCH = {
  "OpenSearch ranks terms and range on a boolean": [[/query:\{(terms|range):\{b:/, /^\.hits\.0\._score/]],
  "OpenSearch's options": [
    [/type:boolean,ignore_malformed/, THERE],
    [/field:2024\/02\/29/, /print_format/],
  ],
  "OpenSearch's max_score and _as_string": [
    [/sort:\[_score,serial\]/, /^\.max_score/],
    [/stats:\{field:b/, /min_as_string/],
  ],
  "OpenSearch's total of exists on a text": [[/label:\{type:text\}.*exists/, /^\.total/]],
};

/** The name of a difference, if it is a known one. */
export function knownAs(input, found, isOpenSearch) {
  const given = JSON.stringify(input).replace(/["\\]/g, "");
  const applies = ([wanted, outcome]) => wanted.test(given) && outcome.test(found);
  // The random searches keep clear of all known differences.
  if (given.startsWith("{label:round")) return undefined;
  return Object.entries({ ...ANY_SERVER, ...(isOpenSearch && OPENSEARCH) }).find(([, rules]) =>
    rules.some(applies),
  )?.[0];
}
