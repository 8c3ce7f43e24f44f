// JSON-LD 1.1 API §8.1: expanded JSON-LD as statements. The library's own step is a third of the time of a create,
// compares each value of a property with all before it, and drops the seventeenth digit of a number.
import { DataFactory, type Quad, type Quad_Object, type Quad_Subject } from "n3";
import { checkedIri, isAbsoluteIri } from "../metadata/syntax.js";
import { rdf, xsd } from "../metadata/terms.js";
import { isJson, type Json } from "./terms.js";

const { blankNode, literal, namedNode, quad } = DataFactory;
const [TYPE, FIRST, REST, NIL] = ["type", "first", "rest", "nil"].map((name) => namedNode(rdf(name)));

/** Makes the labels of each document its own, so that graphs can be merged. */
let documents = 0;

/** In JSON-LD an undeclared prov:Entity is an IRI, so payloads that were written for Nexus may hold one. */
const OWN_PREFIXES = ["arb", "fs"];
export const payloadIri = (iri: string): string => checkedIri(iri, OWN_PREFIXES);

/** RFC 8785. */
function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson)}]`;
  if (!isJson(value)) return JSON.stringify(value);
  return `{${Object.keys(value)
    .sort()
    .map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`)}}`;
}

function literalOf({ "@value": value, "@type": type, "@language": language }: Json): Quad_Object {
  const typed = (text: string, otherwise: string): Quad_Object =>
    literal(text, namedNode(type === undefined ? otherwise : payloadIri(type as string)));
  if (type === "@json") return literal(canonicalJson(value), namedNode(rdf("JSON")));
  if (typeof value === "boolean") return typed(String(value), xsd("boolean"));
  if (typeof value === "number") {
    if (Number.isInteger(value) && Math.abs(value) < 1e21 && type !== xsd("double"))
      return typed(value.toFixed(), xsd("integer"));
    return typed(
      value
        .toExponential()
        .replace(/^(-?\d)e/, "$1.0e")
        .replace(/e\+?/, "E"),
      xsd("double"),
    );
  }
  if (/\p{Cs}/u.test(value as string)) throw new Error("a string holds half of a surrogate pair.");
  // It could not be given back as JSON-LD.
  if (type === rdf("JSON")) JSON.parse(value as string);
  if (language === undefined) return typed(value as string, xsd("string"));
  if (/^[a-z]{1,8}(-[a-z\d]{1,8})*$/i.test(language as string))
    return literal(value as string, language as string);
  throw new Error(`"${language}" is not a language tag.`);
}

/**
 * Named graphs are merged. As the standard asks, a key or an id that gives no IRI, such as a column named µm^2, is
 * passed over; with `safe` it is an error.
 */
export function toRdf(expanded: readonly Json[], safe = false): Quad[] {
  const [statements, labels, prefix] = [
    new Map<string, Quad>(),
    new Map<string, Quad_Subject>(),
    `d${documents++}_`,
  ];
  let blanks = 0;
  const blank = (): Quad_Subject => blankNode(prefix + blanks++);
  function say(subject?: Quad_Object, predicate?: Quad["predicate"], object?: Quad_Object): void {
    if (subject && predicate && object)
      statements.set(
        `${subject.id} ${predicate.id} ${object.id}`,
        quad(subject as Quad_Subject, predicate, object),
      );
  }
  function named(id: string): Quad_Subject | undefined {
    if (id.startsWith("_:")) return labels.get(id) ?? labels.set(id, blank()).get(id);
    return safe || /^[a-z][a-z\d+.-]*:\S*$/i.test(id) ? namedNode(payloadIri(id)) : undefined;
  }
  const predicateOf = (key: string): Quad["predicate"] | undefined =>
    safe || isAbsoluteIri(key) ? namedNode(payloadIri(key)) : undefined;
  function list(items: readonly Json[]): Quad_Object {
    const cells = items.map(blank);
    cells.forEach((cell, at) => (say(cell, FIRST, term(items[at])), say(cell, REST, cells[at + 1] ?? NIL)));
    return cells[0] ?? NIL;
  }
  function term(item: Json): Quad_Object | undefined {
    if ("@value" in item) return literalOf(item);
    if ("@list" in item) return list(item["@list"] as Json[]);
    const subject = item["@id"] === undefined ? blank() : named(item["@id"] as string);
    for (const [key, values] of Object.entries(item) as [string, Json[]][]) {
      if (key === "@type") for (const type of values) say(subject, TYPE, named(type as never));
      else if (key === "@graph" || key === "@included") values.forEach(term);
      else if (key === "@reverse") reversed(subject, values as never);
      else if (key[0] !== "@") {
        const predicate = predicateOf(key);
        for (const value of values)
          if ((subject && predicate) || !("@list" in value)) say(subject, predicate, term(value));
      }
    }
    return subject;
  }
  function reversed(object: Quad_Object | undefined, properties: Record<string, Json[]>): void {
    for (const [key, values] of Object.entries(properties))
      for (const value of values) say(term(value), predicateOf(key), object);
  }
  for (const node of expanded) term(node);
  return [...statements.values()];
}
