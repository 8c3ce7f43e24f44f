import { DEFAULTS, NX, NXV } from "../../store/ledger/derive.js";
import { CONTENT_KINDS, type ContentKind, type Kind } from "../../store/ledger/read.js";

export { CONTENT_KINDS, type ContentKind };

export const nxv = (name: string): string => NXV + name;
export const contextIri = (name: string): string => `${NX}/contexts/${name}.json`;
export const schemaIri = (name: string): string => `${NX}/schemas/${name}.json`;
export const METADATA_CONTEXT = contextIri("metadata");
export const UNCONSTRAINED = schemaIri("unconstrained");

/** What a project holds: where each kind is served, what its errors call it, who writes it and its schema. */
export const KINDS = {
  resource: { segment: "resources", noun: "Resource", permission: "resources/write", schema: UNCONSTRAINED },
  file: { segment: "files", noun: "File", permission: "files/write", schema: schemaIri("files") },
  schema: {
    segment: "schemas",
    noun: "Schema",
    permission: "schemas/write",
    schema: `${NX}/schemas/shacl-20170720.ttl`,
  },
  resolver: {
    segment: "resolvers",
    noun: "Resolver",
    permission: "resolvers/write",
    schema: schemaIri("resolvers"),
  },
  storage: {
    segment: "storages",
    noun: "Storage",
    permission: "storages/write",
    schema: schemaIri("storages"),
  },
  view: { segment: "views", noun: "View", permission: "views/write", schema: schemaIri("views") },
} as const satisfies Record<ContentKind, object>;

export const kindOf = ({ kind }: { kind: Kind }): ContentKind =>
  kind === "project-entity" ? "resource" : (kind as ContentKind);

/** The kind that a built-in schema stands for. */
export const kindConstrainedBy = (schema: string): ContentKind | undefined =>
  CONTENT_KINDS.find((kind) => KINDS[kind].schema === schema);

export const BUILT_IN_MAPPINGS: Readonly<Record<string, string>> = {
  nxv: nxv(""),
  documents: DEFAULTS.documents.iri,
  graph: DEFAULTS.graph.iri,
  defaultResolver: DEFAULTS.resolver.iri,
  defaultStorage: DEFAULTS.storage.iri,
  _: UNCONSTRAINED,
  ...Object.fromEntries(CONTENT_KINDS.map((kind) => [kind, KINDS[kind].schema])),
};

/** `events` is taken by the routes of the logs. */
export const isLabel = (name: string): boolean => /^[\w-]{1,64}$/.test(name) && name !== "events";

/** An IRI as one segment of a path. */
export const segmentOf = (iri: string): string => encodeURIComponent(iri).replaceAll("%3A", ":");

export type Json = Record<string, unknown>;
export { isObject as isJson } from "../../engine/input/objects.js";
