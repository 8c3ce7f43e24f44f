import type { Address, Placement } from "../placements.js";
import { blobsNamedBy } from "./references.js";
import { recordsOf } from "./scan.js";

function describe(address: Address): string {
  if (address.type === "folder") return `The folder ${address.folder}`;
  return address.type === "s3"
    ? `The S3 bucket ${address.bucket} at ${address.endpoint}`
    : `The folder ${address.folder} at ${address.endpoint}`;
}

/**
 * For each blob that a log puts into a project's storage, every place that it was given to, in words. A file is read
 * from its own place alone, so one copy does not stand for the others.
 */
export async function placesOf(log: string, blobStore?: string): Promise<Map<string, Set<string>>> {
  const media = new Map<string, string>();
  const placements = new Map<string, Pick<Placement, "sha256"> & { medium: string }>();
  const inBlobStore = new Set<string>();
  for await (const { transactions } of recordsOf(log)) {
    for (const change of transactions.flatMap(({ changes }) => changes)) {
      if (change.kind === "medium-saved") media.set(change.medium.id, describe(change.medium.address));
      if (change.kind === "placement-removed") placements.delete(change.id);
      for (const { blob, placement = "" } of blobStore ? blobsNamedBy(change) : [])
        if (!placements.has(placement)) inBlobStore.add(blob);
      if (change.kind !== "blob-placed") continue;
      const { id, sha256, medium } = change.placement;
      if (medium) placements.set(id, { sha256, medium });
    }
  }
  const places = new Map<string, Set<string>>();
  for (const { sha256, medium } of placements.values()) {
    const known = places.get(sha256) ?? new Set(inBlobStore.has(sha256) ? [blobStore!] : []);
    places.set(sha256, known.add(media.get(medium)!));
  }
  return places;
}
