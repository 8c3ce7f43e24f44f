import { DataFactory, type Quad, type Term, Writer } from "n3";
import { InputError } from "../../engine/input/problems.js";
import { decodeLabelledText } from "../../engine/input/text.js";
import { finishPaced } from "../pacing.js";
import { Refusal } from "../refusal.js";
import { fromJsonLd, jsonLdFault, toJsonLd } from "./json-ld.js";
import { canonicalIri, PREFIXES, rdf } from "./terms.js";
import { readStatements } from "./turtle.js";

const { literal, namedNode, quad } = DataFactory;

export const JSON_LD = "application/ld+json";
export const RDF_FORMATS = ["text/turtle", JSON_LD, "application/n-triples"] as const;
export type RdfFormat = (typeof RDF_FORMATS)[number];

const KNOWN_PREFIXES = Object.keys(PREFIXES);

export const isAbsoluteIri = (text: string): boolean =>
  /^[a-z][a-z\d+.-]*:[^\s<>"{}|\\^`\p{Cc}\p{Cs}\ufffe\uffff]*$/iu.test(text);

/** JSON-LD without a context takes arb:seed for an IRI of its own, and the setting would be ignored. So `prefixes` are no schemes. */
export function checkedIri(iri: string, prefixes: readonly string[]): string {
  if (prefixes.includes(iri.split(":", 1)[0]))
    throw new Error(
      `<${iri}> starts with a prefix that is not declared. Declare it, or write the IRI in full.`,
    );
  if (isAbsoluteIri(iri)) return canonicalIri(iri);
  throw new Error(
    `<${iri}> is not an absolute IRI. Write it in full or declare a base, and percent-encode what an IRI may not hold.`,
  );
}

function checked<T extends Term>(term: T): T {
  if (term.termType === "BlankNode") return term;
  if (term.termType === "Literal") {
    // It could not be given back as JSON-LD.
    if (term.datatype.value === rdf("JSON")) JSON.parse(term.value);
    return (term.language ? term : literal(term.value, checked(term.datatype))) as T;
  }
  // A quoted triple or a variable has no value that is an IRI.
  return namedNode(checkedIri(term.value, KNOWN_PREFIXES)) as T;
}

const checkedInto =
  (statements: Quad[]) =>
  ({ subject, predicate, object }: Quad): number =>
    statements.push(quad(checked(subject), checked(predicate), checked(object)));

function unreadable(source: string, format: RdfFormat, error: Error): Refusal {
  if (error instanceof Refusal) return error;
  if (error instanceof InputError) return new Refusal("invalid", error.message);
  return new Refusal("invalid", `${source} is not valid ${format}: ${jsonLdFault(error)}`);
}

/** At once, for the files that the server starts with. `source` names the text in errors. */
export function parseTriples(
  bytes: Uint8Array,
  format: Exclude<RdfFormat, typeof JSON_LD>,
  source: string,
): Quad[] {
  const statements: Quad[] = [];
  try {
    Array.from(readStatements(decodeLabelledText(bytes, source), format, source, checkedInto(statements)));
    return statements;
  } catch (error) {
    throw unreadable(source, format, error as Error);
  }
}

/** With pauses for other requests, except while JSON-LD is converted. */
export async function parseRdf(bytes: Uint8Array, format: RdfFormat, source: string): Promise<Quad[]> {
  const statements: Quad[] = [];
  try {
    const text = format === JSON_LD ? await fromJsonLd(bytes, source) : decodeLabelledText(bytes, source);
    await finishPaced(
      readStatements(text, format === JSON_LD ? "N-Quads" : format, source, checkedInto(statements)),
    );
    return statements;
  } catch (error) {
    throw unreadable(source, format, error as Error);
  }
}

export async function writeRdf(quads: Quad[], format: RdfFormat): Promise<string> {
  if (format === JSON_LD) return toJsonLd(quads);
  const writer = new Writer({ format, prefixes: PREFIXES });
  writer.addQuads(quads);
  return new Promise((resolve) => writer.end((_error, text) => resolve(text)));
}
