// Which blobs a change names.
import type { Blobs } from "../blobs.js";
import type { Change, Content, Run } from "../changes.js";
import { DataFolderError } from "../data-folder.js";
import { sha256 } from "../sha256.js";

/** Every `Content` in a value, at any depth. */
export function contentsIn(value: unknown, found: Content[] = []): Content[] {
  if (typeof value !== "object" || value === null) return found;
  // A note holds users' JSON, which may look like anything, and never a file's content.
  if ((value as Change).kind === "resource-noted") return found;
  const { blob, offset } = value as Content;
  if (typeof blob === "string" && typeof offset === "number" && /^[\da-f]{64}$/.test(blob))
    found.push(value as Content);
  else for (const inner of Object.values(value)) contentsIn(inner, found);
  return found;
}

/** The JSON blobs that list a Run's inputs. */
export const inputListsOf = ({ origin, start }: Run): Content[] =>
  [origin?.inputs, start?.inputs].filter((list) => list !== undefined);

/** Checked, because one wrong digit in the list would give up an input. */
export function pinnedBy(blobs: Blobs, list: Content): (Content & { path: string })[] {
  const bytes = blobs.readSync(list);
  if (sha256(bytes) !== list.blob) throw new DataFolderError(`Blob ${list.blob} fails its checksum.`);
  const { files } = JSON.parse(bytes.toString()) as { files: [path: string, content: Content][] };
  return files.map(([path, content]) => ({ path, ...content }));
}

/** The blobs that a change names itself, so that none has to be read. */
export function blobsNamedBy(change: Change): Pick<Content, "blob" | "placement">[] {
  const named = contentsIn(change);
  return change.kind === "chunk-grown"
    ? [...named, { blob: change.pack, placement: change.placement }]
    : named;
}

/** The blobs that a change brings into use. A Run's inputs count when it pins them. */
export function blobsOf(blobs: Blobs, change: Change): Pick<Content, "blob" | "placement">[] {
  const named = blobsNamedBy(change);
  if (change.kind !== "run-saved" || !["waiting", "queued"].includes(change.run.state)) return named;
  return [...named, ...inputListsOf(change.run).flatMap((list) => pinnedBy(blobs, list))];
}

/**
 * The kinds whose meaning `Needs` has been checked against. Any other may keep a blob in use in a way that it cannot
 * see. It follows what the first group does to blobs, and keeps for ever whatever `Content` the second holds.
 */
export const KNOWN_KINDS: ReadonlySet<string> = new Set([
  ...["node-created", "version-added", "node-moved", "node-purged", "run-saved", "chunk-grown"],
  ...["user-saved", "token-created", "token-revoked", "access-set", "resource-noted"],
  ...["medium-saved", "blob-placed", "placement-removed"],
  ...["node-dated", "properties-set", "node-deleted", "node-restored"],
  ...[
    "entity-created",
    "entity-revised",
    "entity-rescoped",
    "entity-deleted",
    "entity-restored",
    "entity-purged",
  ],
]);
