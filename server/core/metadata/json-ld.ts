import type { Quad } from "n3";
import { parseJson } from "../../engine/input/json.js";
import { Refusal } from "../refusal.js";
import { PREFIXES } from "./terms.js";
import { MAX_SENT_CHARACTERS, MAX_SENT_STATEMENTS, tooMuchRdf } from "./turtle.js";

/** The library compares each value of a property with all before it. This allows one property of 20,000. */
const MAX_COMPARISONS = 2e8;

let library: Promise<typeof import("jsonld")> | undefined;

/** It is slow to load, and most servers never see JSON-LD. */
export const loadJsonLd = (): Promise<typeof import("jsonld")> =>
  (library ??= import("jsonld").then((module) => module.default));

async function documentLoader(url: string): Promise<never> {
  throw new Error(`the context ${url} is not fetched. Put it in the document.`);
}

function comparisonsIn(expanded: readonly object[]): number {
  const counts = new Map<string, number>();
  const nodes = [...expanded] as Record<string, unknown>[];
  for (const [index, node] of nodes.entries()) {
    for (const [key, values] of "@value" in node ? [] : Object.entries(node)) {
      for (const value of [values].flat()) if (value instanceof Object) nodes.push(value as typeof node);
      if (!Array.isArray(values) || ["@graph", "@included", "@list"].includes(key)) continue;
      const property = `${node["@id"] ?? index} ${key}`;
      counts.set(property, (counts.get(property) ?? 0) + values.length);
    }
  }
  return [...counts.values()].reduce((sum, count) => sum + count ** 2 / 2, 0);
}

/** Before the library builds it all. Any value may become a statement, and any term of a context a part of it. */
export function checkJsonLdSize(document: unknown, source: string): void {
  let [values, longestTerm] = [0, 0];
  function visit(value: unknown, inContext: boolean): void {
    if (inContext && typeof value === "string") longestTerm = Math.max(longestTerm, value.length);
    if (++values > 2 * MAX_SENT_STATEMENTS) throw tooMuchRdf(source);
    if (Array.isArray(value)) for (const item of value) visit(item, inContext);
    else if (value instanceof Object)
      for (const [key, item] of Object.entries(value)) visit(item, inContext || key === "@context");
  }
  visit(document, false);
  if (values * longestTerm > MAX_SENT_CHARACTERS) throw tooMuchRdf(source);
}

function checkComparisons(expanded: readonly object[], source: string): void {
  if (comparisonsIn(expanded) <= MAX_COMPARISONS) return;
  const remedy = "Make them an @list, or send Turtle to /api/metadata/.";
  throw new Refusal("too-large", `${source} gives a property too many values for JSON-LD. ${remedy}`);
}

/** The library buries the cause of an error in its details. */
export function jsonLdFault(error: Error): string {
  const { details } = error as { details?: { cause?: Error; event?: { message: string; details: unknown } } };
  const event =
    details?.event && `${details.event.message} ${JSON.stringify(details.event.details).slice(0, 200)}`;
  const text = details?.cause?.message ?? error.message;
  return event ?? (text.length > 500 ? `${text.slice(0, 300)}…${text.slice(-200)}` : text);
}

/** Resolves to N-Quads. */
export async function fromJsonLd(bytes: Uint8Array, source: string): Promise<string> {
  const jsonld = await loadJsonLd();
  // Without `safe`, a key that the context does not define would be dropped in silence.
  const options = { safe: true, documentLoader } as const;
  const document = parseJson(bytes, source);
  checkJsonLdSize(document, source);
  const expanded = await jsonld.expand(document as object, options);
  checkComparisons(expanded, source);
  return String(
    await jsonld.toRDF(expanded, { ...options, format: "application/n-quads", skipExpansion: true }),
  );
}

export async function toJsonLd(quads: readonly Quad[]): Promise<string> {
  const jsonld = await loadJsonLd();
  // As terms, not as text, whose parser compares each statement with all before it.
  return JSON.stringify(await jsonld.compact(await jsonld.fromRDF(quads), PREFIXES));
}
