// Anything in a project, as JSON and as RDF. Nothing here checks access or waits, so indexing workers use it too.
import { DataFactory, type Quad, type Quad_Object } from "n3";
import { subjectIri } from "../access/permissions.js";
import { graphOf, triple } from "../metadata/graph.js";
import { rdf, xsd } from "../metadata/terms.js";
import type { Stored } from "./behaviour.js";
import { behaviourOf } from "./behaviours.js";
import { type Resource, schemaOf } from "./lookup.js";
import { nested, shortened } from "./nesting.js";
import type { Project, Reader } from "./projects.js";
import { isJson, type Json, kindOf, KINDS, nxv, segmentOf } from "./terms.js";

const { literal, namedNode } = DataFactory;

/** How an entity's source was read, so that it can be read again after its project and its contexts have changed. */
export type EntityDetails = {
  readonly base: string;
  /** Only for a source without a context. */
  readonly vocab?: string;
  /** The key and revision of each context that it named by URL. */
  readonly contexts?: Readonly<Record<string, readonly [key: string, rev: number]>>;
  /** N-Triples: what it says of subjects other than the entity. */
  readonly others?: string;
  /** The source says less than the graph, or gives its id in some other way than by `@id`. */
  readonly indirect?: boolean;
};

export const projectIri = ({ publicUrl }: Reader, project: Project): string =>
  `${publicUrl}/v1/projects/${project.path}`;

function selfOf({ publicUrl }: Reader, project: Project, resource: Pick<Resource, "kind" | "iri">): string {
  const kind = kindOf(resource);
  return `${publicUrl}/v1/${KINDS[kind].segment}/${project.path}/${kind === "resource" ? "_/" : ""}${segmentOf(resource.iri)}`;
}

/** What every kind says of its revision, projects and realms too. */
export function stampsOf(
  reader: Reader,
  { rev, deprecated, createdAt, createdBy, updatedAt, updatedBy }: Resource,
): Json {
  const creator = subjectIri(reader, createdBy);
  return {
    _rev: rev,
    _deprecated: deprecated,
    _createdAt: new Date(createdAt).toISOString(),
    _createdBy: creator,
    _updatedAt: new Date(updatedAt).toISOString(),
    _updatedBy: updatedBy === createdBy ? creator : subjectIri(reader, updatedBy),
  };
}

/** The keys that start with an underscore. */
export function systemFields(reader: Reader, project: Project, resource: Resource): Json {
  const self = selfOf(reader, project, resource);
  return {
    ...behaviourOf(kindOf(resource)).metadata?.(reader, project, resource as Stored),
    _self: self,
    _project: projectIri(reader, project),
    _constrainedBy: schemaOf(resource),
    ...stampsOf(reader, resource),
    _incoming: `${self}/incoming`,
    _outgoing: `${self}/outgoing`,
  };
}

/** Nexus's own types go by their short names, which its clients look for. */
function shownTypes(resource: Pick<Resource, "kind" | "types">): string | string[] | undefined {
  const names = resource.types.map((type) =>
    kindOf(resource) === "resource" ? type : type.slice(nxv("").length),
  );
  return names.length > 1 ? names : names[0];
}

/** A line of a listing, and the answer to a write. It has no `@context`. */
export const metadataOf = (reader: Reader, project: Project, resource: Resource): Json => ({
  "@id": resource.iri,
  "@type": shownTypes(resource),
  ...systemFields(reader, project, resource),
});

/** What it says, without its metadata. Of a file, a resolver, a storage or a view that is only its types. */
export function contentGraph({ catalogue }: Reader, resource: Resource): Quad[] {
  const { key, iri, types, revision, details } = resource;
  if (kindOf(resource) === "resource") {
    const texts = [
      catalogue.entityRevision(key, revision!)?.graph,
      (details as EntityDetails | undefined)?.others,
    ];
    return texts.flatMap((graph) => (graph ? graphOf({ graph }) : []));
  }
  const shapes =
    resource.kind === "schema" ? graphOf((resource as Stored<{ graph: string }>).details!.value) : [];
  return [...types.map((type) => triple(iri, rdf("type"), namedNode(type))), ...shapes];
}

function metadataTerm(key: string, value: unknown): Quad_Object {
  if (typeof value !== "string")
    return literal(String(value), namedNode(xsd(typeof value === "boolean" ? "boolean" : "integer")));
  if (key.endsWith("At")) return literal(value, namedNode(xsd("dateTime")));
  return /By$|^_(self|project|incoming|outgoing)$/.test(key) ? namedNode(value) : literal(value);
}

export function metadataGraph(reader: Reader, project: Project, resource: Resource): Quad[] {
  function statements(subject: Quad["subject"], fields: Json): Quad[] {
    return Object.entries(fields).flatMap(([key, value]) => {
      if (!key.startsWith("_") || value === undefined) return [];
      const say = (object: Quad_Object): Quad =>
        DataFactory.quad(subject, namedNode(nxv(key.slice(1))), object);
      if (!isJson(value)) return [say(metadataTerm(key, value))];
      // What has an id is described by itself, and not by each resource that refers to it.
      if (typeof value["@id"] === "string") return [say(namedNode(value["@id"]))];
      const inner = DataFactory.blankNode();
      return [say(inner), ...statements(inner, value)];
    });
  }
  return statements(namedNode(resource.iri), systemFields(reader, project, resource));
}

/** JSON text: as sent or, for what came through another door, as it could have been sent. */
export function sourceOf(reader: Reader, project: Project, resource: Resource): string {
  if (kindOf(resource) === "resource") {
    const sent = reader.catalogue.entityRevision(resource.key, resource.revision!)?.source;
    return (
      sent ??
      JSON.stringify(
        shortened(nested(contentGraph(reader, resource), resource.iri, { whole: true }), project.vocab),
      )
    );
  }
  const stored = resource as Stored;
  const fields = (): Json | undefined => behaviourOf(kindOf(resource)).fields?.(reader, project, stored);
  return JSON.stringify(
    stored.details?.source ?? { "@id": resource.iri, "@type": shownTypes(resource), ...fields() },
  );
}
