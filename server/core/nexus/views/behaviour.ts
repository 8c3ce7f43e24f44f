import { shownIdentity } from "../../access/permissions.js";
import type { Viewer } from "../../context.js";
import type { Behaviour } from "../behaviour.js";
import type { Project, Reader } from "../projects.js";
import { Rejection } from "../rejection.js";
import type { Json } from "../terms.js";
import { type Definition, definitionOf, uuidOf } from "./definition.js";

/** Each view that is in use does work for every write to its project. */
const MAX_VIEWS = 1000;

function checkRoom({ catalogue }: Viewer, { id, path }: Project): void {
  if (catalogue.ledger.countLive("view", id) < MAX_VIEWS) return;
  throw new Rejection(
    "too-large",
    "TooManyViews",
    `${path} has ${MAX_VIEWS} views, the limit. Deprecate some.`,
  );
}

/** A stored part as clients see it, without what only the server needs. */
function shown(reader: Reader, part: object): Json {
  const { sealedToken, projectId, contexts, ...fields } = part as Json;
  for (const key of ["sources", "projections", "views"])
    if (key in fields) fields[key] = (fields[key] as object[]).map((inner) => shown(reader, inner));
  if ("identities" in fields)
    fields.identities = (fields.identities as never[]).map((one) => shownIdentity(reader.publicUrl, one));
  return fields;
}

export const viewBehaviour: Behaviour<Definition> = {
  context: "views",
  metadata: (_, __, view) => ({ _uuid: uuidOf(view) }),
  fields(reader, _, view) {
    const { "@type": type, ...fields } = definitionOf(view);
    return shown(reader, fields);
  },
  prepare: async (proposal) => (await import("./read.js")).readView(proposal),
  beforeSave(editor, { project, before }) {
    if (!before) checkRoom(editor, project);
  },
  beforeDeprecation(editor, project, _, deprecated) {
    if (!deprecated) checkRoom(editor, project);
  },
  checkChangeable({ details, iri }) {
    if (details) return;
    throw new Rejection(
      "forbidden",
      "ViewIsDefaultView",
      `<${iri}> is a default view, which stays as it is. Make another.`,
    );
  },
};
