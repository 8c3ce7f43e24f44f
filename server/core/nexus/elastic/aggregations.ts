import { bisectLeft } from "d3-array";
import { z } from "zod";
import {
  type Aggregation,
  columnOf,
  type Kind,
  ON_FIELD,
  type Part,
  runAll,
  type Setting,
  summary,
} from "./aggregation.js";
import { nestedChain } from "./compound-clauses.js";
import { GROUPING_AGGREGATIONS } from "./grouping-aggregations.js";
import { choose, type Json, json, LIMITS, read, refuse, soleEntry } from "./input.js";
import { METRIC_AGGREGATIONS } from "./metric-aggregations.js";
import type { QueryReader } from "./query.js";
import type { Reader } from "./reader.js";

/** An aggregation of one bucket, made by narrowing or replacing each part. */
const single =
  (setting: Setting, change: (part: Part) => Part): Aggregation =>
  (bucket) => {
    setting.spend(1);
    return summary(setting, bucket.map(change));
  };

const missing: Kind = (body, setting) => {
  const column = columnOf(setting, read(ON_FIELD, body, setting.place));
  return single(setting, (part) => {
    const units: number[] = [];
    column.each([part], (values, unit) => values.length === 0 && units.push(unit));
    return { ...part, units };
  });
};

const filter: Kind = (body, setting) => {
  const query = setting.readQuery(body, setting.place);
  // Sorted units take a tenth of the memory of their matches, and a request may have many filters.
  const answers = new Map<Reader, Float64Array>();
  return single(setting, (part) => {
    if (part.units.length === 0) return part;
    const matches =
      answers.get(part.reader) ?? Float64Array.from(query(part.reader, part.level).keys()).sort();
    answers.set(part.reader, matches);
    return { ...part, units: part.units.filter((unit) => matches[bisectLeft(matches, unit)] === unit) };
  });
};

const NESTED = z.strictObject({ path: z.string() });

const nested: Kind = (body, setting) => {
  const { path } = read(NESTED, body, setting.place);
  return single(setting, ({ reader, level, units }) => {
    const chain = nestedChain(reader, path, level);
    if (!chain) return { reader, level, units: [] };
    return { reader, level: chain[0] ?? level, units: reader.inside(units, chain) };
  });
};

const KINDS = { ...GROUPING_AGGREGATIONS, missing, filter, nested, ...METRIC_AGGREGATIONS };

export function eitherSpelling({ aggs, aggregations }: Json, place: string): unknown {
  if (aggs !== undefined && aggregations !== undefined)
    refuse(`${place}: give aggs or aggregations, not both.`);
  return aggs ?? aggregations;
}

export function readAggregations(
  given: unknown,
  readers: readonly Reader[],
  readQuery: QueryReader,
): Aggregation {
  let [buckets, aggregations, results] = [0, 0, 0];
  function spend(more: number): void {
    if (!((buckets += more) <= LIMITS.buckets))
      refuse(
        `The aggregations make more than ${LIMITS.buckets} buckets. Use a smaller size or a wider interval.`,
      );
  }
  function readOne(definition: unknown, place: string, depth: number): { kind: string; run: Aggregation } {
    if (depth > LIMITS.depth) refuse(`The aggregations are nested more than ${LIMITS.depth} deep.`);
    if (++aggregations > LIMITS.clauses) refuse(`The request has more than ${LIMITS.clauses} aggregations.`);
    const { aggs, aggregations: spelledOut, meta, ...rest } = read(json, definition, place);
    if (meta !== undefined) read(json, meta, `${place}.meta`);
    const [kind, body] = soleEntry(rest, "kind of aggregation", place);
    const readKind = choose(KINDS, kind, "aggregation", place);
    const inner = readAll(
      eitherSpelling({ aggs, aggregations: spelledOut }, place) ?? {},
      `${place}.aggs`,
      depth + 1,
    );
    if (inner.size > 0 && kind in METRIC_AGGREGATIONS)
      refuse(`${place}: ${kind} cannot have aggregations inside.`);
    const run = readKind(body, { place: `${place}.${kind}`, readers, readQuery, inner, spend });
    const counted: Aggregation = (bucket) => {
      if (++results > LIMITS.results)
        refuse(`The aggregations give more than ${LIMITS.results} results. Use fewer buckets.`);
      return { ...run(bucket), ...(meta !== undefined && { meta }) };
    };
    return { kind, run: counted };
  }
  function readAll(named: unknown, place: string, depth: number): Setting["inner"] {
    const entries = Object.entries(read(json, named, place));
    return new Map(
      entries.map(([name, definition]) => [name, readOne(definition, `${place}.${name}`, depth)]),
    );
  }
  const all = readAll(given, "aggs", 1);
  return (bucket) => runAll(all, bucket);
}
