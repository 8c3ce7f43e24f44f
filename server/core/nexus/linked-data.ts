// JSON-LD's algorithms, on plain data, so that they run alike here and in a worker.
import type { Quad } from "n3";
import { bySubject, descriptionOf, lineOf, relabelling } from "../metadata/graph.js";
import { checkJsonLdSize, jsonLdFault, loadJsonLd } from "../metadata/json-ld.js";
import { Refusal } from "../refusal.js";
import { builtInContext } from "./contexts.js";
import { invalid } from "./rejection.js";
import type { Json } from "./terms.js";
import { payloadIri, toRdf } from "./to-rdf.js";

/** A document with all that it is read with: the `@context` of each one that it names by URL, and a base. */
export type Linked = {
  readonly document: object;
  readonly contexts?: Readonly<Record<string, unknown>>;
  readonly base?: string;
  /** Refuses a key that means nothing, which JSON-LD would pass over. */
  readonly safe?: boolean;
};

const unreadable = (error: unknown): Refusal =>
  error instanceof Refusal
    ? error
    : invalid("InvalidJsonLdFormat", `This is not valid JSON-LD: ${jsonLdFault(error as Error)}`);

function explained<T>(work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw unreadable(error);
  }
}

async function withLibrary<T>(
  { contexts = {}, base, safe }: Linked,
  use: (jsonld: Awaited<ReturnType<typeof loadJsonLd>>, options: object) => Promise<T>,
): Promise<T> {
  async function documentLoader(url: string): Promise<object> {
    const context = builtInContext(url) ?? (Object.hasOwn(contexts, url) ? contexts[url] : undefined);
    if (context === undefined) throw new Error(`the context ${url} is not known.`);
    // The library writes into what it is given.
    return { documentUrl: url, document: { "@context": structuredClone(context) } };
  }
  try {
    return await use(await loadJsonLd(), { documentLoader, base: base ?? "", safe });
  } catch (error) {
    throw unreadable(error);
  }
}

export const expand = (linked: Linked): Promise<Json[]> =>
  withLibrary(
    linked,
    (jsonld, options) =>
      jsonld.expand(linked.document, { ...options, keepFreeFloatingNodes: true }) as Promise<never>,
  );

/** `document` is expanded already. Ids stay absolute unless `relative` is set. */
export const compact = (linked: Linked & { context: unknown; relative?: boolean }): Promise<Json> =>
  withLibrary(linked, (jsonld, options) => {
    const how = { ...options, skipExpansion: true, compactToRelative: linked.relative ?? false };
    return jsonld.compact(linked.document, { "@context": linked.context } as never, how) as Promise<Json>;
  });

const statementsOf = (linked: Linked, expanded: Json[]): Quad[] =>
  explained(() => toRdf(expanded, linked.safe));

export const toTriples = async (linked: Linked): Promise<string> =>
  statementsOf(linked, await expand(linked))
    .map(lineOf)
    .join("");

/** What a document says of its root, and what it says of other subjects: by default as N-Triples. */
export type Reading<Own = string> = {
  readonly iri: string;
  readonly stated: boolean;
  readonly own: Own;
  readonly others: string;
};

/** A root without an id of its own gets `iri`. */
export async function readStatements(linked: Linked & { iri: string }): Promise<Reading<readonly Quad[]>> {
  checkJsonLdSize([linked.document, { "@context": linked.contexts }], "The payload");
  const expanded = await expand(linked);
  const isGraph = !Array.isArray(linked.document) && "@graph" in linked.document;
  if (expanded.length > 1 && !isGraph)
    throw invalid("InvalidJsonLdFormat", "The payload lists several resources. Send one at a time.");
  const root: Json = expanded.length > 1 ? { "@graph": expanded } : (expanded[0] ?? {});
  const id = root["@id"] as string | undefined;
  if (id?.startsWith("_:"))
    throw invalid("BlankId", "The payload's @id is a blank node. Give an IRI, or none.");
  const iri = explained(() => payloadIri(id ?? linked.iri));
  const statements = statementsOf(linked, [{ ...root, "@id": iri }]);
  const subjects = bySubject(statements);
  const own = descriptionOf(subjects, iri);
  return {
    iri,
    stated: id !== undefined,
    own,
    others: own.length < statements.length ? othersIn(statements, own) : "",
  };
}

/** Each part is stored with labels of its own, so a blank node that both refer to is described in both. */
function othersIn(statements: readonly Quad[], own: readonly Quad[]): string {
  const taken = new Set(own);
  const others = statements.filter((statement) => !taken.has(statement));
  const shared = others.flatMap(({ object }) => (object.termType === "BlankNode" ? [object.id] : []));
  const text = [...new Set([...others, ...descriptionOf(bySubject(statements), shared)])]
    .map(relabelling())
    .map(lineOf);
  return text.join("");
}

/** As text, which can leave a worker. */
export async function readDocument(linked: Linked & { iri: string }): Promise<Reading> {
  const reading = await readStatements(linked);
  return { ...reading, own: reading.own.map(lineOf).join("") };
}
