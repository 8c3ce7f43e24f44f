import { z } from "zod";
import {
  type Bucket,
  type Column,
  columnOf,
  type Kind,
  numericColumn,
  ON_FIELD,
  type Part,
  type Setting,
  sizeOf,
  summary,
} from "./aggregation.js";
import {
  anyCase,
  count,
  type Json,
  LIMITS,
  listOf,
  number,
  quoted,
  read,
  refuse,
  type Scalar,
  scalar,
} from "./input.js";
import { METRIC_AGGREGATIONS } from "./metric-aggregations.js";
import { compareValues, fitting, type Value } from "./values.js";

/** A unit joins the bucket of each key once, however many of its values have that key. */
function group(column: Column, bucket: Bucket, keyOf: (value: Value) => Value): Map<Value, Bucket> {
  const groups = new Map<Value, (Part & { units: number[] })[]>();
  column.each(bucket, (values, unit, { reader, level }) => {
    for (const value of values) {
      const key = keyOf(value);
      const parts = groups.get(key);
      const last = parts?.[parts.length - 1];
      if (!parts) groups.set(key, [{ reader, level, units: [unit] }]);
      else if (last?.reader !== reader) parts.push({ reader, level, units: [unit] });
      else if (last.units[last.units.length - 1] !== unit) last.units.push(unit);
    }
  });
  return groups;
}

function describe(setting: Setting, column: Column, key: Value, bucket: Bucket): Json {
  const text = column.spell(key);
  return { key, ...(text !== undefined && { key_as_string: text }), ...summary(setting, bucket) };
}

const positive = count.pipe(z.number().min(1));
const exactValues = z.array(scalar, "expected a list of values").max(LIMITS.terms).optional();
const TERMS = ON_FIELD.extend({
  size: positive.default(10),
  // Counts are exact, so there is nothing for it to improve.
  shard_size: count.optional(),
  min_doc_count: positive.default(1),
  order: z
    .preprocess(listOf, z.array(z.record(z.string(), anyCase("asc", "desc"))).max(LIMITS.sortKeys))
    .default([{ _count: "desc" }]),
  include: exactValues,
  exclude: exactValues,
});

type Criterion = (key: Value, bucket: Bucket) => Value | null;

/** How a bucket without values sorts. Without an average, it comes last in either direction. */
const OF_NOTHING: Record<string, number> = { min: Infinity, max: -Infinity };

function criterion(name: string, { inner, place }: Setting): Criterion {
  if (name === "_key") return (key) => key;
  if (name === "_count") return (_, bucket) => sizeOf(bucket);
  const [metric, part = "value"] = inner.has(name) ? [name] : name.split(/\.(?=[^.]*$)/);
  const { kind = "", run } = inner.get(metric) ?? {};
  const parts = kind === "stats" ? ["count", "min", "max", "avg", "sum"] : ["value"];
  if (!run || !Object.hasOwn(METRIC_AGGREGATIONS, kind) || !parts.includes(part))
    refuse(
      `${place}.order: ${quoted(name)} is not supported. Use _count, _key, or a metric directly inside.`,
    );
  const ofNothing = OF_NOTHING[kind === "stats" ? part : kind] ?? null;
  return (_, bucket) => (run(bucket)[part] as number | null) ?? ofNothing;
}

const keysOf = ({ sample }: Column, values: Scalar[]): Set<Value> =>
  new Set(values.map((value) => (sample ? fitting(sample, value) : String(value))));

const terms: Kind = (body, setting) => {
  const options = read(TERMS, body, setting.place);
  const column = columnOf(setting, options);
  const order = [...options.order.flatMap((entry) => Object.entries(entry)), ["_key", "asc"]];
  const criteria = order.map(([name]) => criterion(name, setting));
  const [included, excluded] = [options.include, options.exclude].map(
    (values) => values && keysOf(column, values),
  );
  function compare(a: (Value | null)[], b: (Value | null)[]): number {
    const nth = a.findIndex((value, at) => value !== b[at]);
    const [first, second] = [a[nth], b[nth]];
    if (first === null || second === null) return first === null ? 1 : -1;
    return compareValues(first, second) * (order[nth]?.[1] === "desc" ? -1 : 1);
  }
  return (whole) => {
    const all = [...group(column, whole, (value) => value)].filter(
      ([key, bucket]) =>
        (included?.has(key) ?? true) && !excluded?.has(key) && sizeOf(bucket) >= options.min_doc_count,
    );
    const shown = all
      .map(([key, bucket]) => ({ key, bucket, rank: criteria.map((of) => of(key, bucket)) }))
      .sort((a, b) => compare(a.rank, b.rank))
      .slice(0, options.size);
    setting.spend(shown.length);
    return {
      doc_count_error_upper_bound: 0,
      sum_other_doc_count:
        sizeOf(all.flatMap(([, bucket]) => bucket)) - sizeOf(shown.flatMap(({ bucket }) => bucket)),
      buckets: shown.map(({ key, bucket }) => describe(setting, column, key, bucket)),
    };
  };
};

const HISTOGRAM = ON_FIELD.extend({
  interval: number.pipe(z.number().positive()),
  offset: number.default(0),
  min_doc_count: count.default(0),
  extended_bounds: z
    .strictObject({ min: number, max: number })
    .partial()
    .refine(({ min = -Infinity, max = Infinity }) => min <= max, "expected a min that is not above max")
    .default({}),
});

const histogram: Kind = (body, setting) => {
  const { interval, offset, min_doc_count, extended_bounds, ...options } = read(
    HISTOGRAM,
    body,
    setting.place,
  );
  const column = numericColumn(setting, options);
  const stepOf = (value: Value): number => Math.floor((Number(value) - offset) / interval);
  return (whole) => {
    const groups = group(column, whole, stepOf);
    const filled = [...groups]
      .filter(([, bucket]) => sizeOf(bucket) >= min_doc_count)
      .map(([step]) => Number(step));
    const { min = Infinity, max = -Infinity } = extended_bounds;
    const steps = filled.sort((a, b) => a - b);
    // Each bound only extends its own end.
    const first = Math.min(steps[0] ?? Infinity, stepOf(min));
    const last = Math.max(steps.at(-1) ?? -Infinity, stepOf(max));
    const length = min_doc_count > 0 ? steps.length : Math.max(0, last - first + 1);
    setting.spend(length);
    const shown = min_doc_count > 0 ? steps : Array.from({ length }, (_, nth) => first + nth);
    return {
      buckets: shown.map((step) =>
        describe(setting, column, step * interval + offset, groups.get(step) ?? []),
      ),
    };
  };
};

export const GROUPING_AGGREGATIONS = { terms, histogram };
