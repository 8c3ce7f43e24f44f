import { z } from "zod";
import {
  checkNesting,
  count,
  flag,
  isJson,
  type Json,
  json,
  LIMITS,
  number,
  read,
  refuse,
  scalar,
} from "./input.js";

const REQUEST = z.strictObject({
  query: json.default({ match_all: {} }),
  post_filter: json.optional(),
  min_score: number.optional(),
  from: count.default(0),
  size: count.default(10),
  sort: z.array(z.unknown()),
  search_after: z.array(scalar.nullable()).optional(),
  track_total_hits: z.union([flag, count], "expected true, false or a number").default(10_000),
  track_scores: flag.default(false),
  _source: z.unknown().default(true),
  aggs: json.optional(),
  aggregations: json.optional(),
});

export type SearchRequest = z.infer<typeof REQUEST>;

const list = z.string().transform((text) => text.split(","));
const PARAMETERS = z
  .strictObject({
    from: count,
    size: count,
    track_total_hits: z.string(),
    track_scores: flag,
    sort: list.transform((keys) =>
      keys.map((key) => key.split(/:(?=(?:asc|desc)$)/)).map(([path, order]) => ({ [path]: { order } })),
    ),
    _source: z.union([flag, list]),
    _source_includes: list,
    _source_excludes: list,
    pretty: z.string(),
  })
  .partial();

function fromParameters(parameters: Record<string, string>): Json {
  const {
    _source_includes,
    _source_excludes: excludes,
    pretty,
    ...same
  } = read(PARAMETERS, parameters, "The URL's parameters");
  const includes = _source_includes ?? (Array.isArray(same._source) ? same._source : undefined);
  return (includes || excludes) && same._source !== false
    ? { ...same, _source: { includes, excludes } }
    : same;
}

/** A parameter in the URL overrides the body, but its sort keys come after the body's. */
export function readRequest(body: unknown, parameters: Record<string, string>): SearchRequest {
  if (!isJson(body)) refuse("A search is a JSON object.");
  checkNesting(body, "The search");
  const fromUrl = fromParameters(parameters);
  const sort = [body.sort, fromUrl.sort].flatMap((keys) => (keys === undefined ? [] : keys));
  const request = read(REQUEST, { ...body, ...fromUrl, sort }, "search");
  if (request.from + request.size > LIMITS.window)
    refuse(`from + size may be ${LIMITS.window} at most. Go further with sort and search_after.`);
  if (request.search_after && request.from > 0) refuse("With search_after, from must be 0.");
  return request;
}
