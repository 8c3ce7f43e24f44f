// What the catalogue says of a resource now. A door that knows nothing of Nexus thus still makes revisions and events.
import type { Sql } from "../sql.js";
import { statementsIn } from "../triples.js";
import { isDeletedInProject, projectOn, type Step, trailTo } from "./places.js";
import type { Kind, State } from "./read.js";

export type Derived = { readonly kind: Kind; readonly scope: string; readonly state: Omit<State, "tags"> };

export const NX = "https://bluebrain.github.io/nexus";
export const NXV = `${NX}/vocabulary/`;
const TYPE = "http://www.w3.org/1999/02/22-rdf-syntax-ns#type";
const COMMENT = "http://www.w3.org/2000/01/rdf-schema#comment";

/** How stored RDF names a file or directory, so that no move and no change of address touches a stored triple. */
export const NODE_PREFIX = "urn:arboretum:node:";

/** What every project has from its start. The core knows what they say. */
export const DEFAULTS = {
  resolver: { kind: "resolver", iri: `${NXV}defaultInProject`, types: ["Resolver", "InProject"] },
  storage: { kind: "storage", iri: `${NXV}diskStorageDefault`, types: ["Storage", "DiskStorage"] },
  documents: { kind: "view", iri: `${NXV}defaultElasticSearchIndex`, types: ["View", "ElasticSearchView"] },
  graph: { kind: "view", iri: `${NXV}defaultSparqlIndex`, types: ["View", "SparqlView"] },
} as const;

export const defaultsOf = (project: string): [key: string, Derived][] =>
  Object.entries(DEFAULTS).map(([name, { kind, iri, types }]) => [
    `${project}/${name}`,
    { kind, scope: project, state: { iri, types: types.map((type) => NXV + type), deprecated: false } },
  ]);

function deriveFolder(sql: Sql, { id, parent, name, entity, deletedAt }: Step, isTop: boolean): Derived {
  const description = sql.get<{ object: string }>(
    "SELECT object FROM statements WHERE entity = ? AND predicate = ? ORDER BY line",
    entity,
    COMMENT,
  )?.object;
  const state = { iri: NODE_PREFIX + id, types: [], deprecated: deletedAt !== null, name, description };
  return isTop
    ? { kind: "organization", scope: id, state }
    : { kind: "project", scope: id, state: { ...state, organization: parent } };
}

function deriveNode(sql: Sql, trail: readonly Step[]): Derived | undefined {
  const [node, project] = [trail.at(-1)!, projectOn(trail)];
  if (node.id === project || (trail.length === 1 && node.entity)) return deriveFolder(sql, node, !project);
  if (!project || node.blob === null) return undefined;
  const { id, name, version, blob } = node;
  const deprecated = isDeletedInProject(trail);
  const state = { iri: NODE_PREFIX + id, types: [`${NXV}File`], deprecated, name, revision: version, blob };
  return { kind: "file", scope: project, state };
}

type EntityRow = { scope: string; iri: string; revision: number; deletedAt: number | null; graph: string };

const typesIn = ({ graph }: EntityRow): string[] =>
  statementsIn(graph)
    .filter(
      ({ isAboutBlank, predicate, object, datatype }) =>
        predicate === TYPE && !isAboutBlank && !datatype && !object.startsWith("_:"),
    )
    .map(({ object }) => object);

function deriveEntity(sql: Sql, id: string, entity: EntityRow): Derived | undefined {
  const { scope, iri, revision } = entity;
  const trail = trailTo(sql, scope);
  if (projectOn(trail) !== scope || iri.startsWith(NODE_PREFIX)) return undefined;
  const folders = sql.all<{ id: string }>("SELECT id FROM nodes WHERE entity = ?", id);
  // A copy in another project shares the entity, but has no say in it.
  const trails = folders.map((folder) => trailTo(sql, folder.id)).filter((one) => projectOn(one) === scope);
  const deprecated = entity.deletedAt !== null || (trails.length > 0 && trails.every(isDeletedInProject));
  const kind = trail[1].entity === id ? "project-entity" : "resource";
  return { kind, scope, state: { iri, types: typesIn(entity), deprecated, revision } };
}

/** Nothing for what is gone, or lies in no project. */
export function derive(sql: Sql, key: string): Derived | undefined {
  const entity = sql.get<EntityRow>(
    "SELECT scope, iri, revision, deletedAt, graph FROM entities JOIN revisions USING (id, revision) WHERE id = ?",
    key,
  );
  if (entity) return deriveEntity(sql, key, entity);
  const trail = trailTo(sql, key);
  return trail.length > 0 ? deriveNode(sql, trail) : undefined;
}
