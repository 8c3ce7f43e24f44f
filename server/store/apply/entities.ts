import { statementsIn } from "../triples.js";
import type { Of, Target } from "./target.js";

export function createEntity(
  { sql, time, actor }: Target,
  { id, scope, iri, type }: Of<"entity-created">,
): void {
  sql.run("INSERT INTO entities VALUES (?, ?, ?, ?, 0, ?, ?, NULL, NULL)", id, scope, iri, type, time, actor);
}

export function reviseEntity(
  { sql, time, actor }: Target,
  { id, graph, source, type }: Of<"entity-revised">,
): void {
  const bump = "UPDATE entities SET revision = revision + 1, type = ifnull(?, type) WHERE id = ?";
  sql.run(bump, type ?? null, id);
  const { revision } = sql.get<{ revision: number }>("SELECT revision FROM entities WHERE id = ?", id)!;
  sql.run(
    "INSERT INTO revisions VALUES (?, ?, ?, ?, ?, ?)",
    id,
    revision,
    graph,
    source ?? null,
    time,
    actor,
  );
  if (revision > 1) sql.run("DELETE FROM statements WHERE entity = ?", id);
  for (const [line, { isAboutBlank, predicate, object, datatype }] of statementsIn(graph).entries()) {
    // Of what its blank nodes say only the references are kept, so that their targets know of the entity.
    if (datatype === null ? object.startsWith("_:") : isAboutBlank) continue;
    sql.run("INSERT INTO statements VALUES (?, ?, ?, ?, ?)", id, line, predicate, object, datatype);
  }
}

export function purgeEntity({ sql }: Target, id: string): void {
  sql.run("DELETE FROM statements WHERE entity = ?", id);
  sql.run("DELETE FROM revisions WHERE id = ?", id);
  sql.run("DELETE FROM entities WHERE id = ?", id);
}
