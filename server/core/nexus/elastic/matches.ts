import { z } from "zod";
import { type Field, isObject, ROOT } from "./fields.js";
import { number, refuse } from "./input.js";
import type { Reader } from "./reader.js";

/** The units that match, with their scores. Whoever receives one may change it. */
export type Matches = Map<number, number>;

/** `level` is ROOT, or the ordinal of the nested objects that are searched. */
export type Query = (reader: Reader, level: number) => Matches;

/** Reads the body of one kind of clause. `inner` reads a clause inside it. */
export type Clause = (
  body: unknown,
  place: string,
  inner: (clause: unknown, place: string) => Query,
) => Query;

export const boost = number.pipe(z.number().min(0)).default(1);

export function constant(units: Iterable<number>, score: number, into: Matches = new Map()): Matches {
  for (const unit of units) into.set(unit, score);
  return into;
}

export function boosted(matches: Matches, factor: number): Matches {
  if (factor !== 1) matches.forEach((score, unit) => matches.set(unit, score * factor));
  return matches;
}

/** The units in both, with the score in `a` plus `weight` times that in `b`. */
export function intersect(a: Matches, b: Matches, weight: number): Matches {
  const both: Matches = new Map();
  for (const unit of (a.size < b.size ? a : b).keys()) {
    const first = a.get(unit);
    const second = b.get(unit);
    if (first !== undefined && second !== undefined) both.set(unit, first + weight * second);
  }
  return both;
}

/** The units in at least `needed` of the parts, with their scores summed. Holds one part at a time. */
export function atLeast<T>(needed: number, parts: readonly T[], matchesOf: (part: T) => Matches): Matches {
  if (parts.length === 1 && needed <= 1) return matchesOf(parts[0]);
  const sums: Matches = new Map();
  const counts = new Map<number, number>();
  for (const part of parts)
    matchesOf(part).forEach((score, unit) => {
      sums.set(unit, (sums.get(unit) ?? 0) + score);
      if (needed > 1) counts.set(unit, (counts.get(unit) ?? 0) + 1);
    });
  for (const [unit, count] of counts) if (count < needed) sums.delete(unit);
  return sums;
}

/** A unit's best score, plus `tieBreaker` times its others. */
export function bestOf<T>(tieBreaker: number, parts: readonly T[], matchesOf: (part: T) => Matches): Matches {
  const best: Matches = new Map();
  const sums = atLeast(1, parts, (part) => {
    const matches = matchesOf(part);
    matches.forEach((score, unit) => best.set(unit, Math.max(score, best.get(unit) ?? 0)));
    return matches;
  });
  best.forEach((score, unit) => sums.set(unit, score + tieBreaker * ((sums.get(unit) ?? 0) - score)));
  return sums;
}

export const minimumShouldMatch = z
  .union([z.int(), z.string().max(100)])
  .transform((rule) =>
    String(rule)
      .trim()
      .replace(/\s*<\s*/g, "<"),
  )
  .pipe(
    z
      .string()
      .regex(/^(-?\d+%?|\d+<-?\d+%?( +\d+<-?\d+%?)*)$/, "expected a form such as 2, -1, 75% or 3<90%"),
  )
  .optional();

/** How many of so many optional clauses a `minimum_should_match` asks for. */
export function required(rule: string, optional: number): number {
  if (rule.includes("<")) {
    const steps = rule.split(/ +/).map((step) => step.split("<"));
    const beyond = steps.findIndex(([above]) => optional <= Number(above));
    const step = beyond < 0 ? steps.at(-1) : steps[beyond - 1];
    return step ? required(step[1], optional) : optional;
  }
  const amount = rule.endsWith("%") ? (optional * parseInt(rule)) / 100 : parseInt(rule);
  return Math.max(0, amount < 0 ? optional + Math.trunc(amount) : Math.trunc(amount));
}

/** Since Elasticsearch 8.1, an exact field with `index: false` is still searched through its doc values. */
export const isSearchable = ({ definition: { type, index, doc_values } }: Field): boolean =>
  type !== "dense_vector" && (index !== false || (type !== "text" && doc_values !== false));

/** A nested object has the `_id` of its document. */
function inherited(reader: Reader, documents: Matches, level: number): Matches {
  const chain = reader.chain(reader.mapping.fields[level], ROOT) ?? [];
  return constant(reader.inside([...documents.keys()], chain), 1);
}

/** Nothing matches in a field that is unmapped, is an object, or belongs to other nested objects. */
export function inField(path: string, search: (reader: Reader, field: Field) => Matches): Query {
  return (reader, level) => {
    const field = reader.field(path);
    if (field?.ordinal === ROOT && level !== ROOT) return inherited(reader, search(reader, field), level);
    if (!field || field.level !== level || isObject(field)) return new Map();
    if (!isSearchable(field)) refuse(`The field "${path}" is not indexed for this kind of search.`);
    return search(reader, field);
  };
}
