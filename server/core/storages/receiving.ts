import type { Bytes } from "../../store/blobs.js";
import type { Content } from "../../store/changes.js";
import type { Core, Upload } from "../context.js";
import type { Stored } from "../nexus/behaviour.js";
import { Rejection } from "../nexus/rejection.js";
import { isAbandoned, place, removePlacement } from "./placing.js";
import { type Storage, valueOf } from "./storage.js";

export function checkFileSize({ limits }: Core, size: number, storage?: Stored<Storage>): void {
  const limit = Math.min(limits.maxFileSize, (storage && valueOf(storage).maxFileSize) ?? Infinity);
  if (size <= limit) return;
  const remedy =
    limit < limits.maxFileSize
      ? `raise the maxFileSize of the storage <${storage!.iri}>`
      : "have the operator raise ARBORETUM_MAX_FILE_SIZE";
  throw new Rejection(
    "too-large",
    "FileTooLarge",
    `The file is larger than ${limit} bytes. Compress it, or ${remedy}.`,
  );
}

export async function* limited(
  core: Core,
  body: Bytes,
  storage?: Stored<Storage>,
): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const bytes of body) {
    checkFileSize(core, (size += bytes.length), storage);
    yield bytes;
  }
}

/** Stores the bytes and hands them to `use`. Until that is done, waiting Runs know that a file is on its way. */
export async function receive<T>(
  core: Core,
  upload: Upload,
  storage: Stored<Storage> | undefined,
  body: Bytes,
  use: (content: Content) => Promise<T>,
): Promise<T> {
  const { store } = core;
  core.uploads.add(upload);
  try {
    const draft = await store.blobs.draft(limited(core, body, storage));
    const giving = { actor: upload.user, storage, name: upload.name };
    const content = await place(core, giving, draft).finally(() => store.blobs.discard(draft));
    return await use(content).catch(async (error) => {
      // What cannot be deleted now is reclaimed later.
      if (content.placement && isAbandoned(store, content.placement, error))
        await removePlacement(store, upload.user, content.placement).catch(() => {});
      throw error;
    });
  } finally {
    core.uploads.delete(upload);
  }
}
