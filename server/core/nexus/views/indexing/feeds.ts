// The next items of a lane, from the ledger or from an intermediate space.
import type { Feed } from "../../../../store/feed.js";
import { CONTENT_KINDS, isContent } from "../../../../store/ledger/read.js";
import { lineOf } from "../../../metadata/graph.js";
import { contentGraph, type EntityDetails, metadataGraph, sourceOf, systemFields } from "../../describe.js";
import { type LedgerEvent, type Resource, revisionOf, schemaOf } from "../../lookup.js";
import type { Reader } from "../../projects.js";
import { relabelled } from "../triples.js";
import type { IndexFile } from "./database.js";
import type { Header, Item, Lane, Position, Subject } from "./lanes.js";
import { attempt, mayPass } from "./steps.js";

/** The column `about` of an intermediate space. The metadata is the start of the row's graph. */
export type About = Position & { readonly header?: Header; readonly metadataLength?: number };

/** A batch is one transaction, and other views wait for its end. */
const [BATCH, BATCH_LENGTH] = [200, 2 << 20];

function graphOf(reader: Reader, resource: Resource): string {
  if (resource.kind !== "resource") return contentGraph(reader, resource).map(lineOf).join("");
  const { graph } = reader.catalogue.entityRevision(resource.key, resource.revision!)!;
  const { others = "" } = (resource.details ?? {}) as Partial<EntityDetails>;
  return graph + relabelled(others, "other");
}

/** The revision that the index should hold after an event. Of two resources that share an id, the older has it. */
function revisionAfter(
  { catalogue: { ledger } }: Reader,
  { scope, iri, key, rev, event, verb }: LedgerEvent,
): Resource | undefined {
  const holder = ledger.named(scope, iri);
  return holder?.key !== key || holder.event === event || verb === "Removed"
    ? holder
    : ledger.revision(key, rev);
}

function subjectOf(reader: Reader, lane: Lane, event: LedgerEvent): Subject | undefined {
  const current = revisionAfter(reader, event);
  const resource = current && revisionOf(reader, current, { tag: lane.tag });
  if (!resource || !isContent(resource.kind)) return undefined;
  const { iri, rev, types } = resource;
  const deprecated = resource.deprecated || current.deprecated;
  const header = { iri, rev, types, schema: schemaOf(resource), deprecated, tags: Object.keys(current.tags) };
  if (!mayPass(lane.steps, header)) return undefined;
  const [project, graph] = [lane.project!, graphOf(reader, resource)];
  if (lane.search)
    return {
      ...header,
      graph,
      fields: systemFields(reader, project, resource),
      source: sourceOf(reader, project, resource),
    };
  return { ...header, graph, metadata: metadataGraph(reader, project, resource).map(lineOf).join("") };
}

function batchOf<Row>(rows: Iterable<Row>, itemOf: (row: Row) => Item): Item[] {
  const items: Item[] = [];
  let length = 0;
  for (const row of rows) {
    const { subject } = items[items.push(itemOf(row)) - 1];
    if (subject && !(subject instanceof Error))
      length += subject.graph.length + (subject.source?.length ?? 0);
    if (length > BATCH_LENGTH) break;
  }
  return items;
}

export function readLedger(feed: Feed, reader: Reader, lane: Lane, after: number): Item[] {
  const selection = { kinds: CONTENT_KINDS, scopes: [lane.project!.id] };
  return feed.snapshot(() =>
    batchOf(reader.catalogue.ledger.events(after, selection, BATCH), (event) => ({
      ...{ offset: String(event.event), ordinal: event.ordinal, instant: event.updatedAt, iri: event.iri },
      subject: attempt(() => subjectOf(reader, lane, event)),
    })),
  );
}

/** Several sources may hold one id. It stays in a projection for as long as one of them has it as that wants it. */
function projected(file: IndexFile, lane: Lane, space: number, iri: string): Subject | undefined {
  const query = "SELECT serial, about FROM graphs WHERE space = ? AND iri = ? ORDER BY source != ?";
  for (const { serial, about } of file.sql.all<{ serial: number; about: string }>(
    query,
    space,
    iri,
    lane.source,
  )) {
    const { header, metadataLength } = JSON.parse(about) as About;
    if (!header || (lane.tag && !header.tags.includes(lane.tag)) || !mayPass(lane.steps, header)) continue;
    const { graph } = file.sql.get<{ graph: string }>("SELECT graph FROM graphs WHERE serial = ?", serial)!;
    return { ...header, graph: "", metadata: graph.slice(0, metadataLength) };
  }
  return undefined;
}

export function readIntermediate(file: IndexFile, lane: Lane, after: number, rows = BATCH): Item[] {
  const space = file.spaceOf(lane.intermediate!);
  const query = `SELECT serial, iri, about FROM graphs INDEXED BY graphsBySource
    WHERE space = ? AND source = ? AND serial > ? AND about IS NOT NULL ORDER BY serial LIMIT ?`;
  const found = file.sql.all<{ serial: number; iri: string; about: string }>(
    query,
    space,
    lane.source,
    after,
    rows,
  );
  return batchOf(found, ({ serial, iri, about }) => {
    const { offset, ordinal, instant } = JSON.parse(about) as About;
    return { offset, ordinal, instant, serial, iri, subject: projected(file, lane, space, iri) };
  });
}
