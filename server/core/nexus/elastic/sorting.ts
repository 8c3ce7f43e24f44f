import { z } from "zod";
import { columnFields } from "./columns.js";
import { type Field, holdsFractions, holdsStrings, ROOT } from "./fields.js";
import { anyCase, isJson, LIMITS, listOf, read, refuse, type Scalar, scalar, soleEntry } from "./input.js";
import type { Reader } from "./reader.js";
import { asFloat, compareValues, fitting, type Value } from "./values.js";

const SORT = z.strictObject({
  order: anyCase("asc", "desc").optional(),
  mode: anyCase("min", "max").optional(),
  missing: scalar.default("_last"),
  unmapped_type: z.string().optional(),
});

/** Null stands for a document without the field. */
export type SortValue = Value | null;

export type SortKey = {
  readonly path: string;
  readonly descending: boolean;
  readonly missingFirst: boolean;
  readonly fields: ReadonlyMap<Reader, Field>;
  /** The field in one of the indexes, or one of the `unmapped_type`. */
  readonly sample?: Field;
  /** Walking the field's values in order meets the documents in their order. */
  readonly followsIndex: boolean;
  /** Gives the values of one index, which will be asked about `wanted` documents. */
  valuesIn(reader: Reader, wanted: number): (unit: number, score: number) => SortValue;
};

const unmapped = (path: string, type?: string): Field | undefined =>
  type ? { ordinal: ROOT, path, parent: ROOT, level: ROOT, definition: { type } } : undefined;

function readKey(readers: readonly Reader[], given: unknown, place: string): SortKey {
  const [path, rest] = typeof given === "string" ? [given, {}] : soleEntry(given, "field", place);
  const { order, mode, missing, unmapped_type } = read(
    SORT,
    isJson(rest) ? rest : { order: rest },
    `${place}.${path}`,
  );
  const descending = order ? order === "desc" : path === "_score";
  const key = {
    path,
    descending,
    missingFirst: missing === "_first",
    fields: new Map(),
    followsIndex: false,
  };
  if (path === "_score") return { ...key, valuesIn: () => (_, score) => Math.fround(score) };
  if (path === "_doc") return { ...key, valuesIn: () => (unit) => unit };
  const fields = columnFields(readers, path, place);
  const [sample = unmapped(path, unmapped_type)] = fields.values();
  if (!sample && readers.length > 0)
    refuse(`${place}: the mapping has no field "${path}" to sort by. Set unmapped_type to allow that.`);
  if ([...fields.values()].some(({ level }) => level !== ROOT))
    refuse(`${place}: sorting by "${path}", which is inside a nested field, is not supported.`);
  const hasStandIn = sample && missing !== "_first" && missing !== "_last";
  const standIn = hasStandIn ? fitting(sample, missing) : null;
  const takesLargest = mode ? mode === "max" : descending;
  return {
    ...key,
    fields,
    sample,
    followsIndex: missing === "_last" && takesLargest === descending,
    valuesIn(reader, wanted) {
      const field = fields.get(reader);
      const valuesOf = field && reader.column(field.ordinal, wanted);
      return (unit) => valuesOf?.(unit).at(takesLargest ? -1 : 0) ?? standIn;
    },
  };
}

export function readSort(readers: readonly Reader[], given: unknown): SortKey[] {
  // Elasticsearch also takes several fields in one object.
  const entries = listOf(given).flatMap((entry): unknown[] =>
    isJson(entry) ? Object.entries(entry).map(([path, rest]) => ({ [path]: rest })) : [entry],
  );
  if (entries.length > LIMITS.sortKeys) refuse(`sort: at most ${LIMITS.sortKeys} keys are accepted.`);
  return (entries.length > 0 ? entries : ["_score"]).map((entry, nth) =>
    readKey(readers, entry, `sort[${nth}]`),
  );
}

export function compareBy({ descending, missingFirst }: SortKey, a: SortValue, b: SortValue): number {
  if (a === null || b === null) return (Number(a === null) - Number(b === null)) * (missingFirst ? -1 : 1);
  return descending ? compareValues(b, a) : compareValues(a, b);
}

const LARGEST_LONG = 2 ** 63;

/** Elasticsearch shows a missing number as the extreme that sorts where it does. */
function extremeOf({ sample, descending, missingFirst }: SortKey): number {
  return (
    (descending === missingFirst ? 1 : -1) * (sample && holdsFractions(sample) ? Infinity : LARGEST_LONG)
  );
}

export function showSortValue(key: SortKey, value: SortValue): Scalar | null {
  const type = key.path === "_score" ? "float" : key.sample?.definition.type;
  if (value !== null) return type === "float" ? asFloat(Number(value)) : value;
  if (!key.sample || holdsStrings(key.sample)) return null;
  const extreme = extremeOf(key);
  return Number.isFinite(extreme) ? extreme : String(extreme);
}

/** The reverse of showSortValue. The opposite extreme is a value like any other, from which a first page may start. */
export function readSortValue(key: SortKey, given: Scalar | null): SortValue {
  const { sample } = key;
  if (given === null) return null;
  if (sample && holdsStrings(sample)) return String(given);
  const number = Number(given);
  const extreme = extremeOf(key);
  if (sample && (extreme > 0 ? number >= extreme : number <= extreme)) return null;
  if (key.path === "_score") return Math.fround(number);
  if (!sample || Math.abs(number) === Infinity) return number;
  if (typeof given === "number" && sample.definition.type !== "float") return number;
  return fitting(sample, given);
}
