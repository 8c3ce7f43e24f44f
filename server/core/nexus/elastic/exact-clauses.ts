import { z } from "zod";
import { dateFormat, offsetOf } from "./dates.js";
import { type Field, isObject, ROOT } from "./fields.js";
import { fieldOptions, flag, json, LIMITS, pattern, read, type Scalar, scalar, soleEntry } from "./input.js";
import { bound, literally, matchPattern, matchStrings, matchTerm, unitsWith } from "./lookups.js";
import {
  boost,
  boosted,
  type Clause,
  constant,
  inField,
  isSearchable,
  type Matches,
  type Query,
} from "./matches.js";
import { type Bounds, LAST_LETTER } from "./reader.js";
import { compareValues, type Value } from "./values.js";
import { namePattern } from "./wildcard.js";

const TERM = z.strictObject({ value: scalar, boost, case_insensitive: flag.default(false) });
const PATTERN = TERM.extend({ value: scalar.transform(String).pipe(pattern) });

const term: Clause = (body, place) => {
  const [path, { value, boost, case_insensitive }] = fieldOptions(TERM, "value", body, place);
  return inField(path, (reader, field) =>
    boosted(
      case_insensitive
        ? matchPattern(reader, field, literally(String(value)), true)
        : matchTerm(reader, field, value),
      boost,
    ),
  );
};

const prefix: Clause = (body, place) => {
  const [path, { value, boost, case_insensitive }] = fieldOptions(PATTERN, "value", body, place);
  return inField(path, (reader, field) =>
    field.definition.type === "keyword" && !case_insensitive
      ? constant(reader.units(field.ordinal, { from: value, to: value + LAST_LETTER }), boost)
      : boosted(matchPattern(reader, field, `${literally(value)}*`, case_insensitive), boost),
  );
};

const wildcard: Clause = (body, place) => {
  const [path, { value, boost, case_insensitive }] = fieldOptions(PATTERN, "value", body, place);
  return inField(path, (reader, field) =>
    boosted(matchPattern(reader, field, value, case_insensitive), boost),
  );
};

const VALUES = z.array(scalar).max(LIMITS.terms);

const anyOf = (path: string, values: Scalar[], score: number): Query =>
  inField(path, (reader, field) => {
    const matches: Matches = new Map();
    for (const value of new Set(values)) constant(unitsWith(reader, field, value), score, matches);
    return matches;
  });

const terms: Clause = (body, place) => {
  const { boost: factor, ...rest } = read(json, body, place);
  const [path, values] = soleEntry(rest, "field", place);
  return anyOf(path, read(VALUES, values, `${place}.${path}`), read(boost, factor, `${place}.boost`));
};

const IDS = z.strictObject({ values: VALUES, boost });

const ids: Clause = (body, place) => {
  const { values, boost } = read(IDS, body, place);
  return anyOf("_id", values, boost);
};

const edge = scalar.nullish();
const zone = z.string().transform(offsetOf).pipe(z.number("expected an offset such as +01:00"));
const RANGE = z
  .strictObject({
    gt: edge,
    gte: edge,
    lt: edge,
    lte: edge,
    format: pattern.optional(),
    time_zone: zone.optional(),
    boost,
  })
  .refine(
    ({ gt, gte, lt, lte }) => (gt == null || gte == null) && (lt == null || lte == null),
    "expected one bound on each side",
  );

function isWithin(value: Value, { from, to, withoutFrom, withoutTo }: Bounds): boolean {
  const above = from === undefined || compareValues(value, from) >= Number(withoutFrom);
  return above && (to === undefined || compareValues(to, value) >= Number(withoutTo));
}

const range: Clause = (body, place) => {
  const [path, given] = soleEntry(body, "field", place);
  const { gt, gte, lt, lte, format, time_zone: offset, boost } = read(RANGE, given, `${place}.${path}`);
  if (format !== undefined) dateFormat(format);
  return inField(path, (reader, field) => {
    const at = (value: Scalar | null | undefined, roundUp: boolean): Value | undefined =>
      value == null ? undefined : bound(reader, field, value, { roundUp, offset, format });
    const [withoutFrom, withoutTo] = [gt != null, lt != null];
    const bounds = {
      from: at(gt ?? gte, withoutFrom),
      to: at(lt ?? lte, !withoutTo),
      withoutFrom,
      withoutTo,
    };
    if (field.definition.type !== "text") return constant(reader.units(field.ordinal, bounds), boost);
    return boosted(
      matchStrings(reader, field, "", (word) => isWithin(word, bounds)),
      boost,
    );
  });
};

const EXISTS = z.strictObject({ field: pattern, boost });

const leavesTrace = (field: Field): boolean =>
  field.definition.type === "dense_vector" || (!isObject(field) && isSearchable(field));

const exists: Clause = (body, place) => {
  const { field: path, boost } = read(EXISTS, body, place);
  const isNamed = namePattern(path);
  return (reader, level) => {
    const { fields } = reader.mapping;
    const isWanted = (field: Field): boolean =>
      field.ordinal !== ROOT &&
      (isNamed(field.path) || (isObject(fields[field.parent]) && isWanted(fields[field.parent])));
    if (reader.field(path)?.ordinal === ROOT) return constant(reader.units(level), boost);
    const matches: Matches = new Map();
    for (const field of fields)
      if (field.level === level && leavesTrace(field) && isWanted(field))
        constant(reader.units(field.ordinal), boost, matches);
    return matches;
  };
};

export const EXACT_CLAUSES = { term, terms, ids, range, exists, prefix, wildcard };
