import type { Core } from "../context.js";
import { stampsOf } from "./describe.js";
import { listLedger } from "./listings.js";
import type { Resource } from "./lookup.js";
import {
  type FolderDetails,
  mappingsOf,
  organizationOf,
  type Project,
  projectOf,
  type Reader,
} from "./projects.js";
import { CONTENT_KINDS, type Json, schemaIri } from "./terms.js";

/** What its owner says of an organization or a project. */
export function folderFields(reader: Reader, record: Resource<FolderDetails>): Json {
  const description = record.details?.description ?? record.description;
  if (record.kind === "organization") return { description };
  const { base, vocab, apiMappings } = projectOf(reader, record);
  return { description, base, vocab, apiMappings };
}

export function folderNames(
  { catalogue }: Reader,
  { key, name, organization }: Pick<Resource, "key" | "name" | "organization">,
): Json {
  const parent = organization && {
    _organizationLabel: catalogue.node(organization)?.name,
    _organizationUuid: organization,
  };
  return { _label: name, _uuid: key, ...parent };
}

export function folderMetadata(reader: Reader, record: Resource): Json {
  const project = record.kind === "project" ? projectOf(reader, record) : undefined;
  const self = `${reader.publicUrl}/v1/${project ? `projects/${project.path}` : `orgs/${organizationOf(record).path}`}`;
  const mappings =
    project && [...mappingsOf(project)].map(([_prefix, _namespace]) => ({ _prefix, _namespace }));
  return {
    "@id": self,
    "@type": project ? "Project" : "Organization",
    ...folderNames(reader, record),
    _effectiveApiMappings: mappings,
    _self: self,
    _constrainedBy: schemaIri(`${record.kind}s`),
    ...stampsOf(reader, record),
  };
}

export async function projectStatistics(core: Core, { id }: Project): Promise<Json> {
  const last = core.store.catalogue.ledger.lastEvent(id)!;
  const { total } = await listLedger(core, {
    scopes: [id],
    kinds: CONTENT_KINDS,
    filter: {},
    order: [],
    from: 0,
    size: 0,
  });
  return {
    eventsCount: last.ordinal,
    resourcesCount: total,
    lastProcessedEventDateTime: new Date(last.updatedAt).toISOString(),
  };
}
