import { z } from "zod";
import { isJson, type Json, LIMITS, listOf, pattern, read } from "./input.js";
import { namePattern } from "./wildcard.js";

const patterns = z.preprocess(listOf, z.array(pattern).max(LIMITS.fields)).optional();
// The singular forms are old, but nexus-forge's users still send them.
const SOURCE = z.strictObject({
  includes: patterns,
  excludes: patterns,
  include: patterns,
  exclude: patterns,
});

/** A pattern that names an object also names all that is in it, even under a key with dots. */
function anyOf(names: string[]): (path: string) => boolean {
  const tests = names.flatMap((name) => [namePattern(name), namePattern(`${name}.*`)]);
  return (path) => tests.some((test) => test(path));
}

/** Whether a pattern could name something inside the object at a path. */
function reachesInto(names: string[]): (path: string) => boolean {
  const starts = names.map((name) => name.split("*", 2));
  return (path) =>
    starts.some(
      ([start, rest]) => start.startsWith(`${path}.`) || (rest !== undefined && `${path}.`.startsWith(start)),
    );
}

const isHollow = (value: unknown): boolean =>
  typeof value === "object" && value !== null && Object.keys(value).length === 0;

/** Reads the `_source` option. The function gives what a hit shows of a document. */
export function readSourceFilter(given: unknown): ((source: Json) => Json) | undefined {
  if (typeof given === "boolean") return given ? (source) => source : undefined;
  const options = read(SOURCE, isJson(given) ? given : { includes: given }, "_source");
  const includes = options.includes ?? options.include ?? [];
  const excludes = options.excludes ?? options.exclude ?? [];
  const [isIncluded, isExcluded, isThinned] = [anyOf(includes), anyOf(excludes), reachesInto(excludes)];

  /** Undefined if nothing is left. An emptied object or list stays where it was asked for, but not inside a list. */
  function keep(value: unknown, path: string, included: boolean): unknown {
    if (included && path && !isThinned(path)) return value;
    if (Array.isArray(value)) {
      const items = value
        .map((item) => keep(item, path, included))
        .filter((item) => item !== undefined && !isHollow(item));
      return included || items.length > 0 ? items : undefined;
    }
    if (!isJson(value)) return included ? value : undefined;
    const entries = Object.entries(value).flatMap(([key, member]) => {
      const inner = path ? `${path}.${key}` : key;
      const kept = isExcluded(inner) ? undefined : keep(member, inner, included || isIncluded(inner));
      return kept === undefined ? [] : [[key, kept]];
    });
    return included || entries.length > 0 ? Object.fromEntries(entries) : undefined;
  }
  return (source) => (keep(source, "", includes.length === 0) ?? {}) as Json;
}
