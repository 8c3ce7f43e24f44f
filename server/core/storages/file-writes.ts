// Uploads and links through the Nexus door, which names a file by its id and not by its path.
import { randomUUID } from "node:crypto";
import { posix } from "node:path";
import type { Bytes } from "../../store/blobs.js";
import type { Content } from "../../store/changes.js";
import { acting } from "../access/permissions.js";
import { type Core, type Editor, type User, type Viewer, viewerOf } from "../context.js";
import type { Document, Stored } from "../nexus/behaviour.js";
import { change, checkSavable, chooseIri, noteSaved, type Saving } from "../nexus/changing.js";
import { type Resource, resourceNamed } from "../nexus/lookup.js";
import { expandId, type Project } from "../nexus/projects.js";
import { invalid, missing } from "../nexus/rejection.js";
import { contentTypeOf } from "../tree/content-type.js";
import { type Entry, entryById, showEntry } from "../tree/entry.js";
import { addFile } from "../tree/files.js";
import { checkNewChild, checkWritable } from "../tree/guards.js";
import { occupant } from "../tree/lookup.js";
import { checkName, tidyName } from "../tree/names.js";
import { type FileDetails, labelsOf } from "./file-facts.js";
import { link } from "./linking.js";
import { checkUsable, defaultStorage, isDefault } from "./placing.js";
import { checkFileSize, receive } from "./receiving.js";
import { type Storage, storagesOf, valueOf } from "./storage.js";

/** A write that has been found to be allowed. */
export type FileWrite = {
  readonly core: Core;
  readonly user: User;
  readonly saving: Saving;
  readonly iri: string;
  readonly storage: Stored<Storage>;
  readonly before?: Resource<FileDetails>;
};

export type Labels = { readonly filename: string; readonly mediaType?: string };

const MEDIA_TYPE = /^[\w!#$&^.+-]{1,127}\/[\w!#$&^.+-]{1,127}( *;[ -~]{0,255})?$/;

/** The storage that `?storage=` names, else the default. With no check. */
export function storageAsked(viewer: Viewer, project: Project, id?: string): Stored<Storage> | undefined {
  if (id === undefined) return storagesOf(viewer.catalogue, project.id).find(isDefault);
  const found = resourceNamed(viewer, project, expandId(project, id));
  return found?.kind === "storage" ? (found as Resource<Document<Storage>>) : undefined;
}

/** As in Nexus, it is the storage's `writePermission` that allows it. Call it before any byte is taken. */
export function beginFileWrite(core: Core, user: User, asked: Saving, storageId?: string): FileWrite {
  const [viewer, { project }] = [viewerOf(core, user), asked];
  const storage =
    storageId === undefined ? defaultStorage(viewer, project.id) : storageAsked(viewer, project, storageId);
  if (!storage)
    throw missing("StorageNotFound", `There is no storage ${storageId} in the project ${project.path}.`);
  const saving = { ...asked, permission: valueOf(checkUsable(viewer, storage)).writePermission };
  const iri = chooseIri(saving);
  const before = checkSavable<FileDetails>(viewer, saving, "file", iri);
  const writer = viewerOf(core, acting(user, saving.permission));
  checkWritable(writer, entryById(viewer.catalogue, before?.key ?? project.id));
  return { core, user, saving, iri: before?.iri ?? iri, storage, before };
}

function checkedLabels({ filename, mediaType }: Labels): Required<Labels> {
  checkName(tidyName(filename), 2);
  if (mediaType !== undefined && !MEDIA_TYPE.test(mediaType))
    throw invalid(
      "DecodingFailed",
      `${JSON.stringify(mediaType)} is no media type. Give one such as text/plain.`,
    );
  return { filename, mediaType: mediaType ?? contentTypeOf(filename) };
}

/** Nexus lets files share a name, and a folder cannot. */
function freeName(editor: Editor, parent: Entry, filename: string, own?: string): string {
  const wanted = tidyName(filename);
  if ((occupant(editor, parent, wanted)?.id ?? own) === own) return wanted;
  const { name, ext } = posix.parse(wanted);
  const cut = (text: string, length: number): string => [...text].slice(0, length).join("");
  const stem = Buffer.byteLength(wanted) > 240 ? cut(name, 45) : name;
  return freeName(editor, parent, `${stem} (${randomUUID().slice(0, 8)})${cut(ext, 15)}`, own);
}

function rename(editor: Editor, file: Entry, filename: string): string {
  const name = freeName(editor, file.above!, filename, file.id);
  checkWritable(editor, file);
  checkNewChild(editor, file.above!, name, null);
  editor.record({ kind: "node-moved", id: file.id, parent: file.parent!, name });
  return name;
}

async function finish(write: FileWrite, labels: Required<Labels>, content: Content): Promise<Resource> {
  const { core, user, saving, iri } = write;
  const { project, permission } = saving;
  const event = write.before ? "RESOURCE_UPDATED" : "RESOURCE_CREATED";
  const saved = await change(core, user, { project, kind: "file", iri, event, permission }, (editor) => {
    const before = checkSavable<FileDetails>(editor, saving, "file", iri);
    const file = before && entryById(editor.catalogue, before.key);
    const parent = file?.above ?? entryById(editor.catalogue, project.id);
    const keepsName = before && labelsOf(before).filename === labels.filename;
    const name = !file
      ? freeName(editor, parent, labels.filename)
      : keepsName
        ? file.name
        : rename(editor, file, labels.filename);
    const { entry } = addFile(editor, parent, name, content);
    return noteSaved(editor, saving, entry.id, before, { iri, details: { ...labels, name } });
  });
  const path = showEntry(entryById(core.store.catalogue, saved.key));
  core.audit.record(user, "FS_WRITE", { path, success: "true" });
  return saved;
}

/** As a refused PUT is. The file may have no name yet, so the record names its project and IRI. */
const audited = <T>({ core, user, saving, iri }: FileWrite, step: () => Promise<T>): Promise<T> =>
  core.audit.recordFailure(user, "FS_WRITE", { path: `/${saving.project.path}`, iri }, step);

/** For a client that says how much it is about to send. */
export const checkAnnounced = (write: FileWrite, size: number): Promise<void> =>
  audited(write, async () => checkFileSize(write.core, size, write.storage));

export function uploadFile(write: FileWrite, given: Labels, body: Bytes): Promise<Resource> {
  const { core, user, saving, storage, before } = write;
  return audited(write, () => {
    const labels = checkedLabels(given);
    const directory = (before && core.store.catalogue.node(before.key)?.parent) ?? saving.project.id;
    const upload = { user: user.id, directory, name: tidyName(labels.filename) };
    return receive(core, upload, storage, body, (content) => finish(write, labels, content));
  });
}

export function linkFile(
  write: FileWrite,
  { path, ...given }: Partial<Labels> & { path: string },
): Promise<Resource> {
  const { core, user, storage } = write;
  return audited(write, () => {
    const labels = checkedLabels({ ...given, filename: given.filename ?? posix.basename(path) });
    const giving = { actor: user.id, storage, name: tidyName(labels.filename) };
    return link(core, giving, path, (content) => finish(write, labels, content));
  });
}
