import { z } from "zod";
import { columnFields } from "./columns.js";
import { dateFormat } from "./dates.js";
import { type Field, holdsStrings } from "./fields.js";
import { type Json, refuse, type Scalar, scalar } from "./input.js";
import type { QueryReader } from "./query.js";
import type { Reader } from "./reader.js";
import { fitting, type Value } from "./values.js";

/** The units of one index in a bucket. They are all of one level. */
export type Part = { readonly reader: Reader; readonly level: number; readonly units: readonly number[] };
export type Bucket = readonly Part[];

export type Aggregation = (bucket: Bucket) => Json;

/** What an aggregation is read with. */
export type Setting = {
  readonly place: string;
  readonly readers: readonly Reader[];
  readonly readQuery: QueryReader;
  /** Its sub-aggregations, by name. */
  readonly inner: ReadonlyMap<string, { kind: string; run: Aggregation }>;
  /** Counts buckets against the request's allowance, before they are made. */
  spend(buckets: number): void;
};

export type Kind = (body: unknown, setting: Setting) => Aggregation;

export const sizeOf = (bucket: Bucket): number => bucket.reduce((sum, { units }) => sum + units.length, 0);

export const runAll = (inner: Setting["inner"], bucket: Bucket): Json =>
  Object.fromEntries([...inner].map(([name, { run }]) => [name, run(bucket)]));

export const summary = ({ inner }: Setting, bucket: Bucket): Json => ({
  doc_count: sizeOf(bucket),
  ...runAll(inner, bucket),
});

export const ON_FIELD = z.strictObject({ field: z.string(), missing: scalar.optional() });

export type Column = {
  /** The field in one of the indexes that have it. */
  readonly sample?: Field;
  /** Visits every unit, also one without values. */
  each(bucket: Bucket, visit: (values: readonly Value[], unit: number, part: Part) => void): void;
  /** How a date or a boolean reads. */
  spell(value: Value): string | undefined;
};

/** What `missing` puts in. It is not rounded to a float, and is a string if no index has the field. */
function standIn(sample: Field | undefined, given: Scalar): Value {
  if (!sample) return String(given);
  const value = fitting(sample, given);
  return sample.definition.type === "float" ? Number(given) : value;
}

export function columnOf(
  { readers, place }: Setting,
  { field: path, missing }: { field: string; missing?: Scalar },
): Column {
  const fields = columnFields(readers, path, place);
  const [sample] = fields.values();
  const absent = missing === undefined ? [] : [standIn(sample, missing)];
  return {
    sample,
    each(bucket, visit) {
      for (const part of bucket) {
        part.reader.checkTime();
        const field = fields.get(part.reader);
        const valuesOf =
          field?.level === part.level ? part.reader.column(field.ordinal, part.units.length) : () => [];
        for (const unit of part.units) {
          const values = valuesOf(unit);
          visit(values.length > 0 ? values : absent, unit, part);
        }
      }
    },
    spell(value) {
      if (sample?.definition.type === "boolean") return String(value !== 0);
      const isInstant = sample?.definition.type === "date" && Math.abs(Number(value)) <= 8.64e15;
      return isInstant ? dateFormat(sample.definition.format).print(Math.trunc(Number(value))) : undefined;
    },
  };
}

export function numericColumn(setting: Setting, options: z.infer<typeof ON_FIELD>): Column {
  const column = columnOf(setting, options);
  if (column.sample ? holdsStrings(column.sample) : Number.isNaN(Number(String(options.missing ?? 0))))
    refuse(`${setting.place}: "${options.field}" holds no numbers.`);
  return column;
}
