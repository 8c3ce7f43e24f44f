// Finding the units that have a term, or a term that fits a pattern.
import { instantOf } from "./date-math.js";
import { dateFormat, type Reading } from "./dates.js";
import { type Field, holdsStrings, isWhole, ROOT } from "./fields.js";
import { quoted, refuse, type Scalar } from "./input.js";
import { constant, type Matches } from "./matches.js";
import { rankValue, rankWord } from "./ranking.js";
import type { Reader } from "./reader.js";
import { unitOfRow } from "./tables.js";
import { fitting, unfit, type Value } from "./values.js";
import { termPattern } from "./wildcard.js";

export function bound(
  reader: Reader,
  field: Field,
  given: Scalar,
  reading: Reading & { format?: string },
): Value {
  const { type, format } = field.definition;
  // An empty string is false only in a document.
  if (type === "boolean" && given === "") unfit(field, given);
  if (type !== "date") return fitting(field, given);
  // A bare number is an instant, although 2024 would also be a year.
  if (typeof given === "number" && !reading.format && !format) return given;
  return (
    instantOf(String(given), dateFormat(reading.format ?? format), reader.now, reading) ?? unfit(field, given)
  );
}

/** A date without a time of day stands for the whole day. */
export function unitsWith(reader: Reader, field: Field, given: Scalar): number[] {
  if (field.definition.type === "text") return reader.postings(field, String(given), "doc").map(unitOfRow);
  const [from, to] = [false, true].map((roundUp) => bound(reader, field, given, { roundUp }));
  if (isWhole(field) && Math.abs(Number(from)) > Number.MAX_SAFE_INTEGER)
    refuse(`${quoted(given)} is too large to be compared exactly. Map "${field.path}" as a keyword.`);
  return reader.units(field.ordinal, { from, to });
}

export function matchTerm(reader: Reader, field: Field, given: Scalar): Matches {
  const { type, index } = field.definition;
  if (type === "text") return rankWord(reader, field, String(given));
  const isRanked = (type === "keyword" || type === "boolean") && index !== false && field.ordinal !== ROOT;
  return isRanked
    ? rankValue(reader, field, bound(reader, field, given, {}))
    : constant(unitsWith(reader, field, given), 1);
}

export function matchStrings(
  reader: Reader,
  field: Field,
  prefix: string,
  test: (term: string) => boolean,
): Matches {
  if (!holdsStrings(field))
    refuse(`"${field.path}" is of type ${field.definition.type}; patterns need a keyword or a text.`);
  const isText = field.definition.type === "text";
  const matches: Matches = new Map();
  for (const [term, found] of isText
    ? reader.words(field, prefix)
    : reader.walk(field.ordinal, false, prefix)) {
    if (!String(term).startsWith(prefix)) break;
    reader.checkTime();
    if (test(String(term))) constant(isText ? found.map(unitOfRow) : found, 1, matches);
  }
  return matches;
}

const foldAscii = (text: string): string => text.replace(/[A-Z]+/g, (capitals) => capitals.toLowerCase());
export const literally = (text: string): string => text.replace(/[*?\\]/g, "\\$&");

export function matchPattern(reader: Reader, field: Field, wildcard: string, anyCase: boolean): Matches {
  const { prefix, test } = termPattern(anyCase ? foldAscii(wildcard) : wildcard);
  return anyCase
    ? matchStrings(reader, field, "", (term) => test(foldAscii(term)))
    : matchStrings(reader, field, prefix, test);
}
