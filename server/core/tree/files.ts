import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { Readable } from "node:stream";
import type { ByteRange } from "../../store/backends/backend.js";
import type { Bytes } from "../../store/blobs.js";
import type { Content } from "../../store/changes.js";
import { type Core, edit, type Editor, type Upload, type User, type Viewer, viewerOf } from "../context.js";
import { Refusal } from "../refusal.js";
import { mayBeImported, noteFileArrived } from "../runs/states.js";
import { checkDownload } from "../storages/permissions.js";
import { defaultStorage } from "../storages/placing.js";
import { checkFileSize, receive } from "../storages/receiving.js";
import { contentOf, type Entry, entryById, isFile, scopeOf, showEntry } from "./entry.js";
import {
  checkHoldsFiles,
  checkNewChild,
  checkPermitted,
  checkWritable,
  parentFor,
  type Precondition,
  stepAside,
} from "./guards.js";
import { findById, occupant } from "./lookup.js";
import { isHidden, type Path, showPath } from "./names.js";

export type Written = { readonly entry: Entry; readonly created: boolean };
export type WriteOptions = {
  readonly declaredSize?: number;
  readonly precondition?: Precondition;
  readonly modified?: Date;
};
export type { ByteRange };

/** Returns what holds the name now, deleted or not. */
function checkFileTarget(
  viewer: Viewer,
  parent: Entry,
  name: string,
  precondition?: Precondition,
): Entry | undefined {
  checkHoldsFiles(parent);
  checkPermitted(viewer, parent);
  const holder = occupant(viewer, parent, name);
  // A Run that is being copied in brings its own status files, which take the place of ours.
  if (holder?.text !== undefined && mayBeImported(viewer, parent)) {
    precondition?.(undefined);
    const deleted = viewer.catalogue.child(parent.id, name);
    return deleted && { ...deleted, above: parent };
  }
  const live = holder?.deletedAt === null ? holder : undefined;
  if (live && !isFile(live))
    throw new Refusal("exists", `${showEntry(live)} is a folder. Choose another name.`);
  if (live) checkWritable(viewer, live);
  else checkNewChild(viewer, parent, name, null);
  precondition?.(live);
  return holder;
}

/** Nothing is overwritten: a file of that name, even a deleted one, gets a new version. */
export function addFile(
  editor: Editor,
  parent: Entry,
  name: string,
  content: Content,
  precondition?: Precondition,
): Written {
  const holder = checkFileTarget(editor, parent, name, precondition);
  const file = holder && isFile(holder) ? holder : undefined;
  const id = file?.id ?? randomUUID();
  if (holder && !file) stepAside(editor, holder);
  if (file?.deletedAt) editor.record({ kind: "node-restored", id });
  // Windows makes a file empty, locks it and then fills it.
  const inPlace =
    (file?.version === 1 && file.length === 0 && editor.locks.binding(editor, file).length > 0) || undefined;
  editor.record(
    file
      ? { kind: "version-added", id, content, inPlace }
      : { kind: "node-created", id, parent: parent.id, name, content },
  );
  const entry = entryById(editor.catalogue, id);
  noteFileArrived(editor, entry);
  return { entry, created: !file || file.deletedAt !== null };
}

function finishUpload(
  editor: Editor,
  upload: Upload,
  content: Content,
  { declaredSize, precondition, modified }: WriteOptions,
): Written {
  if ((declaredSize ?? content.length) !== content.length) {
    throw new Refusal(
      "invalid",
      `${content.length} bytes arrived of the ${declaredSize} announced. Send the file again.`,
    );
  }
  // By id, because the folder may have been renamed while the bytes arrived.
  const parent = findById(editor, upload.directory);
  if (!parent) throw new Refusal("conflict", `The folder of ${upload.name} was deleted during the upload.`);
  const written = addFile(editor, parent, upload.name, content, precondition);
  if (modified) editor.record({ kind: "node-dated", id: written.entry.id, time: modified.toISOString() });
  return written;
}

/** `openBody` is called only once the write is known to be allowed, so a refused client sends nothing. */
export function writeFile(
  core: Core,
  user: User,
  path: Path,
  openBody: () => Bytes,
  options: WriteOptions = {},
): Promise<Written> {
  return core.audit.attempt(user, "FS_WRITE", { path: showPath(path) }, () => {
    const viewer = viewerOf(core, user);
    const parent = parentFor(viewer, path);
    const upload = { user: user.id, directory: parent.id, name: path.at(-1) ?? "" };
    checkFileTarget(viewer, parent, upload.name, options.precondition);
    const storage = defaultStorage(viewer, scopeOf(parent));
    checkFileSize(core, options.declaredSize ?? 0, storage);
    return receive(core, upload, storage, openBody(), (content) =>
      edit(core, user, (editor) => finishUpload(editor, upload, content, options)),
    );
  });
}

/** `version` is the one that the client asked for, if it did. */
export function noteRead(core: Core, user: User, entry: Entry, version?: string): void {
  core.audit.record(user, "FS_READ", { path: showEntry(entry), version, success: "true" });
}

/** Finder asks all the time for side files that are not there, which would drown the log. */
export function noteFailedRead(core: Core, user: User, path: Path, version?: string): void {
  if (!path.some(isHidden))
    core.audit.record(user, "FS_READ", { path: showPath(path), version, success: "false" });
}

/** The bytes of a file that a look-up gave. */
export function streamOf(
  core: Core,
  user: User,
  file: Entry,
  range: ByteRange = { start: 0, end: file.length - 1 },
): Readable {
  checkDownload(viewerOf(core, user), file);
  const { start, end } = range;
  if (file.text !== undefined) return Readable.from([Buffer.from(file.text).subarray(start, end + 1)]);
  return core.store.blobs.stream({
    ...contentOf(file),
    offset: file.offset + start,
    length: end + 1 - start,
  });
}

/** Waits for the first bytes, so that a storage that is down can still be answered with a status. */
export async function begun(stream: Readable): Promise<Readable> {
  await once(stream, "readable");
  return stream;
}
