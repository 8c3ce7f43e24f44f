import { eitherSpelling, readAggregations } from "./aggregations.js";
import { ROOT } from "./fields.js";
import { type Json, refuse, type Scalar } from "./input.js";
import { intersect, type Matches, type Query } from "./matches.js";
import { queryReader } from "./query.js";
import type { Reader } from "./reader.js";
import type { SearchRequest } from "./request.js";
import { readSort, readSortValue, showSortValue } from "./sorting.js";
import { readSourceFilter } from "./source.js";
import { topOf } from "./top.js";
import { asFloat } from "./values.js";

export type Hit = {
  _index: string;
  _id: string;
  _score: number | null;
  _source?: Json;
  sort?: (Scalar | null)[];
};

export type Hits = {
  total?: { value: number; relation: "eq" | "gte" };
  max_score: number | null;
  hits: Hit[];
};

type Found = ReadonlyMap<Reader, Matches>;

function totalOf(found: Found, tracked: boolean | number): Pick<Hits, "total"> {
  if (tracked === false) return {};
  const total = [...found.values()].reduce((sum, { size }) => sum + size, 0);
  const value = tracked === true ? total : Math.min(total, tracked);
  return { total: { value, relation: value < total ? "gte" : "eq" } };
}

function bestScore(found: Found): number | null {
  let best = -1;
  for (const matches of found.values()) for (const score of matches.values()) best = Math.max(best, score);
  return best < 0 ? null : asFloat(best);
}

function readPage(readers: readonly Reader[], request: SearchRequest): (found: Found) => Hits {
  const { from, size, search_after } = request;
  const keys = readSort(readers, request.sort);
  const byScore = keys.length === 1 && keys[0].path === "_score" && keys[0].descending;
  const isScored = request.track_scores || keys.some(({ path }) => path === "_score");
  if (search_after && search_after.length !== keys.length)
    refuse(`search_after has ${search_after.length} values, but sort has ${keys.length}.`);
  const after = search_after?.map((value, nth) => readSortValue(keys[nth], value));
  const shown = readSourceFilter(request._source);
  return (found) => ({
    ...totalOf(found, request.track_total_hits),
    max_score: size > 0 && (byScore || request.track_scores) ? bestScore(found) : null,
    hits: topOf(found, { keys, size: size && from + size, after })
      .slice(from)
      .map(({ reader, unit, score, values }) => ({
        _index: reader.index.name,
        _id: String(reader.stored(unit)[ROOT][0]),
        _score: isScored ? asFloat(score) : null,
        ...(shown && { _source: shown(JSON.parse(reader.source(unit))) }),
        ...(!byScore && { sort: values.map((value, nth) => showSortValue(keys[nth], value)) }),
      })),
  });
}

function run(query: Query, reader: Reader, least: number | undefined): Matches {
  const matches = query(reader, ROOT);
  if (least !== undefined)
    for (const [unit, score] of matches) if (Math.fround(score) < Math.fround(least)) matches.delete(unit);
  return matches;
}

/** Reads the whole request before it runs any of it, so that an empty index refuses what a full one does. */
export function search(
  readers: readonly Reader[],
  request: SearchRequest,
): { hits: Hits; aggregations?: Json } {
  const readQuery = queryReader();
  const query = readQuery(request.query, "query");
  const postFilter = request.post_filter && readQuery(request.post_filter, "post_filter");
  const wanted = eitherSpelling(request, "search");
  const aggregate = wanted === undefined ? undefined : readAggregations(wanted, readers, readQuery);
  const page = readPage(readers, request);

  const found = new Map(readers.map((reader) => [reader, run(query, reader, request.min_score)]));
  const aggregations = aggregate?.(
    [...found].map(([reader, matches]) => ({ reader, level: ROOT, units: [...matches.keys()] })),
  );
  if (postFilter)
    for (const [reader, matches] of found) found.set(reader, intersect(matches, postFilter(reader, ROOT), 0));
  return { hits: page(found), ...(aggregations && Object.keys(aggregations).length > 0 && { aggregations }) };
}
