// When two answers count as the same.

/** Lucene rounds a score to 32 bits at every step, and search views only at the end. */
const SCORE_TOLERANCE = 1e-5;
/** Sums depend on the order of their terms, so one that cancels out may miss 0 by as much. */
const SUM_TOLERANCE = 1e-12;

const isNear = (a, b, tolerance) => Math.abs(a - b) <= tolerance * Math.max(Math.abs(a), Math.abs(b));
const isObject = (value) => typeof value === "object" && value !== null;
const shown = (value) => JSON.stringify(value)?.slice(0, 300);

function agree(a, b, path) {
  if (/(_score|\.ranks\.\d+)$/.test(path)) return isNear(a, b, SCORE_TOLERANCE);
  const isSum = /^\.aggregations.*\.(value|sum|avg)$/.test(path);
  return isSum && (isNear(a, b, SUM_TOLERANCE) || Math.abs(a - b) < SUM_TOLERANCE);
}

function firstDifference(ours, theirs, path) {
  if (ours === theirs) return undefined;
  if (typeof ours === "number" && typeof theirs === "number" && agree(ours, theirs, path)) return undefined;
  if (!isObject(ours) || !isObject(theirs) || ours.length !== theirs.length)
    return `${path}: ${shown(ours)} here, ${shown(theirs)} there`;
  for (const key of new Set([...Object.keys(ours), ...Object.keys(theirs)])) {
    const found = firstDifference(ours[key], theirs[key], `${path}.${key}`);
    if (found) return found;
  }
}

/** Refusals count as the same whatever their words. Undefined if nothing differs. */
export function difference(ours, theirs) {
  if ("refused" in ours) return "refused" in theirs ? undefined : `refused here: ${ours.refused}`;
  return "refused" in theirs ? `refused there: ${theirs.refused}` : firstDifference(ours, theirs, "");
}

const nameOf = ({ _index, _id }) => `${_index}/${_id}`;

/** Puts our hits in their order where only rounding tells the scores apart. Hits that tie on both sides stay put. */
function aligned(ours, theirs) {
  const places = new Map(theirs.map((hit, place) => [nameOf(hit), place]));
  return ours.toSorted((a, b) => {
    const [first, second] = [a, b].map((hit) => places.get(nameOf(hit)));
    if (first === undefined || second === undefined || !isNear(a._score, b._score, SCORE_TOLERANCE)) return 0;
    return a._score === b._score && theirs[first]._score === theirs[second]._score ? 0 : first - second;
  });
}

/** Whether a missing whole number shows as the extreme of 32 or of 64 bits depends on the server's version. */
const widened = (value) =>
  value === 2 ** 31 - 1 || value === -(2 ** 31) ? Math.sign(value) * 2 ** 63 : value;

/** The server adds an empty `meta` to an aggregation whose clause it has simplified. */
const withoutEmptyMeta = (aggregations) =>
  aggregations &&
  JSON.parse(JSON.stringify(aggregations), (key, value) =>
    key === "meta" && shown(value) === "{}" ? undefined : value,
  );

/** `ranks` are the scores among a hit's sort values. */
function essence({ hits, aggregations }, list, isRank) {
  const hitOf = ({ _index, _id, _score, _source, sort }) => ({
    _score,
    _source,
    sort: sort?.filter((_, nth) => !isRank[nth]).map(widened),
    ranks: sort?.filter((_, nth) => isRank[nth]),
    name: nameOf({ _index, _id }),
  });
  const { total, max_score } = hits;
  return {
    total,
    order: list.map(nameOf).join(" "),
    hits: list.map(hitOf),
    max_score,
    aggregations: withoutEmptyMeta(aggregations),
  };
}

export function searchDifference(ours, theirs, { sort = [] }) {
  if ("refused" in ours || "refused" in theirs) return difference(ours, theirs);
  const isRank = [sort].flat().map((key) => JSON.stringify(key).includes('"_score"'));
  const list = (isRank[0] ?? true) ? aligned(ours.hits.hits, theirs.hits.hits) : ours.hits.hits;
  return difference(essence(ours, list, isRank), essence(theirs, theirs.hits.hits, isRank));
}
