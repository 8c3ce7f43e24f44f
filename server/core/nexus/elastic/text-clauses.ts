import { z } from "zod";
import { type Analyzer, ANALYZERS } from "./analysis.js";
import {
  anyCase,
  fieldOptions,
  flag,
  LIMITS,
  listOf,
  number,
  pattern,
  read,
  refuse,
  scalar,
} from "./input.js";
import { matchTerm } from "./lookups.js";
import {
  atLeast,
  bestOf,
  boost,
  boosted,
  type Clause,
  constant,
  inField,
  isSearchable,
  minimumShouldMatch,
  type Query,
  required,
} from "./matches.js";
import { rankPhrase } from "./ranking.js";
import { UnfitValue } from "./values.js";
import { namePattern } from "./wildcard.js";

const PHRASE = z.strictObject({
  query: scalar,
  boost,
  analyzer: z.enum(Object.keys(ANALYZERS) as Analyzer[]).optional(),
  zero_terms_query: anyCase("none", "all").optional(),
  slop: z.literal(0).optional(),
});
const MATCH = PHRASE.extend({
  operator: anyCase("or", "and").optional(),
  minimum_should_match: minimumShouldMatch,
  lenient: flag.optional(),
});
const MULTI_MATCH = MATCH.extend({
  fields: z
    .preprocess(listOf, z.array(pattern.regex(/^[^^]+(\^\d+(\.\d+)?)?$/)).max(LIMITS.fields))
    .default([]),
  type: z.enum(["best_fields", "most_fields", "phrase"]).default("best_fields"),
  tie_breaker: number.pipe(z.number().min(0).max(1)).optional(),
});

function matchText(path: string, options: z.infer<typeof MATCH>, asPhrase: boolean): Query {
  const { query, operator, minimum_should_match: rule = "0", lenient } = options;
  const search = inField(path, (reader, field) => {
    const { type, analyzer = "standard", search_analyzer = analyzer } = field.definition;
    if (type !== "text" && !(type === "keyword" && options.analyzer)) return matchTerm(reader, field, query);
    const terms = ANALYZERS[options.analyzer ?? search_analyzer](String(query));
    if (terms.length > LIMITS.clauses) refuse(`The text to match has more than ${LIMITS.clauses} words.`);
    if (terms.length === 0)
      return constant(options.zero_terms_query === "all" ? reader.units(field.level) : [], 1);
    if (terms.length === 1) return matchTerm(reader, field, terms[0]);
    if (asPhrase && type !== "text") refuse(`"${path}" is a keyword, and has no phrases.`);
    if (asPhrase) return rankPhrase(reader, field, terms);
    // With "and" no word is optional, so a minimum of optional words cannot be met.
    const needed = operator === "and" ? terms.length + required(rule, 0) : required(rule, terms.length);
    return atLeast(needed, terms, (term) => matchTerm(reader, field, term));
  });
  return (reader, level) => {
    try {
      return search(reader, level);
    } catch (error) {
      // Leniency forgives only a value that does not fit the field, never a limit.
      if (lenient && error instanceof UnfitValue) return new Map();
      throw error;
    }
  };
}

const matching =
  (schema: typeof PHRASE | typeof MATCH): Clause =>
  (body, place) => {
    const [path, options] = fieldOptions<z.infer<typeof MATCH>>(schema, "query", body, place);
    const query = matchText(path, options, schema === PHRASE);
    return (reader, level) => boosted(query(reader, level), options.boost);
  };

function weighted(entry: string): [string, number] {
  const [name, weight = "1"] = entry.split("^");
  return [name, Number(weight)];
}

const multi_match: Clause = (body, place) => {
  const {
    fields,
    type,
    tie_breaker = type === "most_fields" ? 1 : 0,
    ...options
  } = read(MULTI_MATCH, body, place);
  // A name that is listed twice keeps its last weight. The weights of different patterns multiply.
  const wanted = new Map((fields.length > 0 ? fields : ["*"]).map(weighted));
  const lenient = options.lenient ?? wanted.has("*");
  return (reader, level) => {
    const searchable = reader.mapping.fields.filter(isSearchable).map(({ path }) => path);
    const weights = new Map<string, number>();
    for (const [name, weight] of wanted) {
      reader.checkTime();
      for (const path of name.includes("*") ? searchable.filter(namePattern(name)) : [name])
        weights.set(path, (weights.get(path) ?? 1) * weight);
    }
    return bestOf(tie_breaker, [...weights], ([path, weight]) =>
      boosted(
        matchText(path, { ...options, lenient }, type === "phrase")(reader, level),
        weight * options.boost,
      ),
    );
  };
};

export const TEXT_CLAUSES = { match: matching(MATCH), match_phrase: matching(PHRASE), multi_match };
