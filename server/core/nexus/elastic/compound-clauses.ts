import { z } from "zod";
import { append } from "./document.js";
import { flag, json, listOf, number, read, refuse } from "./input.js";
import {
  atLeast,
  bestOf,
  boost,
  boosted,
  type Clause,
  constant,
  intersect,
  type Matches,
  minimumShouldMatch,
  type Query,
  required,
} from "./matches.js";
import type { Reader } from "./reader.js";

const clauses = z.preprocess((given) => listOf(given ?? []), z.array(json)).default([]);
const BOOL = z.strictObject({
  must: clauses,
  filter: clauses,
  should: clauses,
  must_not: clauses,
  minimum_should_match: minimumShouldMatch,
  adjust_pure_negative: z.literal(true).optional(),
  boost,
});

const bool: Clause = (body, place, inner) => {
  const options = read(BOOL, body, place);
  const [must, filter, should, mustNot] = (["must", "filter", "should", "must_not"] as const).map((part) =>
    options[part].map((clause, nth) => inner(clause, `${place}.${part}[${nth}]`)),
  );
  const isEmpty = must.length + filter.length + should.length + mustNot.length === 0;
  // Elasticsearch rebuilds a bool that has only must_not, and leaves its minimum behind.
  const isNegative = must.length + filter.length + should.length === 0;
  const needed = isNegative ? 0 : required(options.minimum_should_match ?? "0", should.length);
  return (reader, level) => {
    if (isEmpty) return constant(reader.units(level), options.boost);
    const run = (query: Query): Matches => query(reader, level);
    let matches: Matches | undefined;
    for (const [nth, query] of [...must, ...filter].entries()) {
      const weight = Number(nth < must.length);
      matches = matches ? intersect(matches, run(query), weight) : boosted(run(query), weight);
    }
    const optional = atLeast(needed, should, run);
    // Without a must or a filter, one of the should clauses has to match.
    if (!matches) matches = isNegative ? constant(reader.units(level), 0) : optional;
    else if (needed > 0) matches = intersect(matches, optional, 1);
    else for (const [unit, score] of intersect(matches, optional, 1)) matches.set(unit, score);
    for (const query of mustNot) for (const unit of run(query).keys()) matches.delete(unit);
    return boosted(matches, options.boost);
  };
};

const sum = (scores: number[]): number => scores.reduce((a, b) => a + b);
const SCORE_MODES = {
  avg: (scores: number[]) => sum(scores) / scores.length,
  max: (scores: number[]) => scores.reduce((a, b) => Math.max(a, b)),
  min: (scores: number[]) => scores.reduce((a, b) => Math.min(a, b)),
  sum,
  none: () => 0,
};
const NESTED = z.strictObject({
  path: z.string(),
  query: json,
  score_mode: z.enum(["avg", "max", "min", "sum", "none"]).default("avg"),
  ignore_unmapped: flag.default(false),
  boost,
});

/** The levels from the nested objects at `path` out to `level`, or undefined if the mapping has no such path. */
export function nestedChain(reader: Reader, path: string, level: number): number[] | undefined {
  const field = reader.mapping.at(path);
  if (!field) return undefined;
  if (field.definition.type !== "nested") refuse(`The field "${path}" is not of type nested.`);
  if (field.ordinal === level) return [];
  return (
    reader.chain(field, level) ??
    refuse(`"${path}" does not lie inside "${reader.mapping.fields[level].path}".`)
  );
}

const nested: Clause = (body, place, inner) => {
  const { path, score_mode, ignore_unmapped, boost, ...options } = read(NESTED, body, place);
  const query = inner(options.query, `${place}.query`);
  return (reader, level) => {
    const chain = nestedChain(reader, path, level);
    if (!chain && ignore_unmapped) return new Map();
    if (!chain)
      refuse(`${place}: the mapping has no nested field "${path}". Set ignore_unmapped to allow that.`);
    const matches = query(reader, chain[0] ?? level);
    const parents = chain.map((ordinal) => reader.column(ordinal, matches.size));
    const scores = new Map<number, number[]>();
    for (const [unit, score] of matches)
      append(
        scores,
        parents.reduce((child, parentOf) => Number(parentOf(child)[0]), unit),
        score,
      );
    return new Map([...scores].map(([unit, all]) => [unit, boost * SCORE_MODES[score_mode](all)]));
  };
};

const CONSTANT_SCORE = z.strictObject({ filter: json, boost });

const constant_score: Clause = (body, place, inner) => {
  const { filter, boost } = read(CONSTANT_SCORE, body, place);
  const query = inner(filter, `${place}.filter`);
  return (reader, level) => constant(query(reader, level).keys(), boost);
};

const DIS_MAX = z.strictObject({
  queries: clauses,
  tie_breaker: number.pipe(z.number().min(0).max(1)).default(0),
  boost,
});

const dis_max: Clause = (body, place, inner) => {
  const options = read(DIS_MAX, body, place);
  const queries = options.queries.map((clause, nth) => inner(clause, `${place}.queries[${nth}]`));
  return (reader, level) =>
    boosted(
      bestOf(options.tie_breaker, queries, (query) => query(reader, level)),
      options.boost,
    );
};

const BOOST_ONLY = z.strictObject({ boost });

const match_all: Clause = (body, place) => {
  const { boost } = read(BOOST_ONLY, body, place);
  return (reader, level) => constant(reader.units(level), boost);
};

const match_none: Clause = (body, place) => {
  read(BOOST_ONLY, body, place);
  return () => new Map();
};

export const COMPOUND_CLAUSES = { bool, nested, constant_score, dis_max, match_all, match_none };
