import { Refusal } from "../../refusal.js";
import { dateFormat } from "./dates.js";
import { type Field, holdsStrings, WHOLE_TYPES } from "./fields.js";
import { LIMITS, quoted, refuse, type Scalar } from "./input.js";

/** What an index keeps of a value. Dates are milliseconds since 1970, and booleans are 0 and 1. */
export type Value = string | number;

const DECIMAL = /^\s*[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?\s*$/i;
export const isDecimal = (text: string): boolean => DECIMAL.test(text);

/** At the field's precision, but not yet cut to a whole number. Undefined if the field has no such value. */
export function comparable({ definition }: Field, given: Scalar): Value | undefined {
  const { type, format } = definition;
  if (type === "keyword" || type === "text") return String(given);
  if (type === "date") return dateFormat(format).parse(String(given));
  if (type === "boolean")
    return given === true || given === "true"
      ? 1
      : given === false || given === "false" || given === ""
        ? 0
        : undefined;
  if (typeof given !== "number" && !isDecimal(String(given))) return undefined;
  const value = type === "float" ? Math.fround(Number(given)) : Number(given);
  return Number.isFinite(value) ? value : undefined;
}

export class UnfitValue extends Refusal {}

export function unfit({ path, definition: { type, format } }: Field, given: unknown): never {
  throw new UnfitValue(
    "invalid",
    `The field "${path}" is of type ${type}${format ? ` (${format})` : ""}, which ${quoted(given)} does not fit.`,
  );
}

/** As `comparable`, but it refuses what the field cannot hold. */
export const fitting = (field: Field, given: Scalar): Value =>
  comparable(field, given) ?? unfit(field, given);

export function storedValue(field: Field, given: Scalar): Value {
  const { type, coerce = true } = field.definition;
  const value = fitting(field, given);
  const limit = WHOLE_TYPES[type];
  const stored = limit ? Math.trunc(Number(value)) + 0 : value;
  if (limit && (Number(stored) < -limit || Number(stored) >= limit)) unfit(field, given);
  if (!coerce && (typeof given !== "number" || stored !== value)) unfit(field, given);
  return stored;
}

export function checkTerm(field: Field, term: Value): void {
  if (
    holdsStrings(field) &&
    String(term).length * 3 > LIMITS.termBytes &&
    Buffer.byteLength(String(term)) > LIMITS.termBytes
  )
    refuse(
      `A term of "${field.path}" is longer than ${LIMITS.termBytes} bytes. Map the field as text, or set ignore_above.`,
    );
}

/** Strings go by code point, as their UTF-8 bytes do in SQLite and Lucene; JavaScript's own order differs beyond U+FFFF. */
export function compareValues(a: Value, b: Value): number {
  if (a === b) return 0;
  if (typeof a === "number" || typeof b === "number") return a < b ? -1 : 1;
  let at = 0;
  while (a[at] === b[at]) at++;
  return (a.codePointAt(at) ?? -1) - (b.codePointAt(at) ?? -1);
}

/** The shortest decimal that stands for the same 32-bit float, which is how Elasticsearch prints one. */
export function asFloat(value: number): number {
  const float = Math.fround(value);
  const candidates = [6, 7, 8, 9].map((digits) => Number(float.toPrecision(digits)));
  return candidates.find((short) => Math.fround(short) === float) ?? float;
}

export const packVector = (vector: number[]): string =>
  Buffer.from(Float32Array.from(vector).buffer).toString("base64");

export const unpackVector = (packed: Value): Float32Array =>
  new Float32Array(new Uint8Array(Buffer.from(String(packed), "base64")).buffer);
