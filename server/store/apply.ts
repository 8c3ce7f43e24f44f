import { addToken, saveUser } from "./apply/accounts.js";
import { createEntity, purgeEntity, reviseEntity } from "./apply/entities.js";
import { addVersion, createNode, purgeNode, stampAncestors } from "./apply/nodes.js";
import { addChunk, saveRun } from "./apply/runs.js";
import type { Target } from "./apply/target.js";
import type { Change } from "./changes.js";
import { DataFolderError } from "./data-folder.js";
import { applyPlacement } from "./placements.js";
import { markAffected } from "./ledger/mark.js";

/** A transaction often touches one thing several times, and only the first time has anything to write. */
const TOUCH = `INSERT INTO touched VALUES (?, ?, ?)
  ON CONFLICT DO UPDATE SET sequence = excluded.sequence WHERE sequence != excluded.sequence`;

function noteTouched({ sql, sequence }: Target, change: Change): void {
  const touch = (id: string, kind: string): void => sql.run(TOUCH, id, kind, sequence);
  if (change.kind === "user-saved") touch(change.user.id, "user");
  else if (/^(node|version)-/.test(change.kind) && "id" in change) touch(change.id, "node");
  else if (change.kind.startsWith("entity-") && "id" in change) touch(change.id, "entity");
}

/** Brings the catalogue one change forward. It checks no rule: that was done before the change was logged. */
export function applyChange(target: Target, change: Change): void {
  noteTouched(target, change);
  markAffected(target, change);
  applyToTables(target, change);
  if (!/^(entity|resource)-/.test(change.kind)) target.sql.memo?.forget();
}

function applyToTables(target: Target, change: Change): void {
  const { sql, time, actor } = target;
  switch (change.kind) {
    case "user-saved":
      return saveUser(target, change);
    case "token-created":
      return addToken(target, change);
    case "token-revoked":
      return sql.run("DELETE FROM tokens WHERE id = ?", change.id);
    case "access-set":
      return sql.run("REPLACE INTO access VALUES (?, ?)", change.scope, JSON.stringify(change.access));
    case "node-created":
      createNode(target, change);
      return stampAncestors(target, change.id);
    case "version-added":
      addVersion(target, change.id, change.content, change.inPlace);
      return stampAncestors(target, change.id);
    case "node-dated":
      return sql.run("UPDATE nodes SET datedAt = ? WHERE id = ?", Date.parse(change.time), change.id);
    case "properties-set":
      return sql.run(
        "UPDATE nodes SET properties = ? WHERE id = ?",
        JSON.stringify(change.properties),
        change.id,
      );
    case "node-purged":
      stampAncestors(target, change.id);
      return purgeNode(target, change.id);
    case "node-moved":
      stampAncestors(target, change.id);
      sql.run("UPDATE nodes SET parent = ?, name = ? WHERE id = ?", change.parent, change.name, change.id);
      return stampAncestors(target, change.id);
    case "node-deleted":
      sql.run("UPDATE nodes SET deletedAt = ?, deletedBy = ? WHERE id = ?", time, actor, change.id);
      return stampAncestors(target, change.id);
    case "node-restored":
      sql.run("UPDATE nodes SET deletedAt = NULL, deletedBy = NULL WHERE id = ?", change.id);
      return stampAncestors(target, change.id);
    case "entity-created":
      return createEntity(target, change);
    case "entity-revised":
      return reviseEntity(target, change);
    case "entity-rescoped":
      return sql.run("UPDATE entities SET scope = ? WHERE id = ?", change.scope, change.id);
    case "entity-deleted":
      return sql.run("UPDATE entities SET deletedAt = ?, deletedBy = ? WHERE id = ?", time, actor, change.id);
    case "entity-restored":
      return sql.run("UPDATE entities SET deletedAt = NULL, deletedBy = NULL WHERE id = ?", change.id);
    case "resource-noted":
      return;
    case "entity-purged":
      return purgeEntity(target, change.id);
    case "run-saved":
      return saveRun(target, change);
    case "chunk-grown":
      return addChunk(target, change);
    case "medium-saved":
    case "blob-placed":
    case "placement-removed":
      return applyPlacement(target, change);
    default: {
      const { kind } = change satisfies never as { kind: string };
      throw new DataFolderError(
        `The log holds a "${kind}" change, from a newer Arboretum. Upgrade Arboretum.`,
      );
    }
  }
}
