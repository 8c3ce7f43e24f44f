import { join } from "node:path";
import { blobKey, type BlobStoreSettings, openBackend } from "../../store/backends/open.js";
import { DamagedLog, LOG } from "../../store/log.js";
import { backUp, type Copied } from "../../store/upkeep/backup.js";
import { placesOf } from "../../store/upkeep/places.js";
import { adviceOn, auditFolder, checkUsed, type Place } from "../recovery.js";
import { describeLoss } from "./verify.js";

export type BackupReport = Copied & {
  /** How many of the blobs that it needs lie in each place outside the data folder, and so are not in it. */
  readonly elsewhere: ReadonlyMap<string, number>;
  readonly problems: readonly string[];
};

export async function makeBackup(
  place: Place,
  to: string,
  blobStore?: BlobStoreSettings,
): Promise<BackupReport> {
  const { data } = place;
  checkUsed(data);
  const storeName = blobStore && (await openBackend(blobStore)).name;
  const [elsewhere, problems] = [new Map<string, number>(), [] as string[]];
  const copied = await backUp({ data, audit: auditFolder(place), to }, async (lacks) => {
    const places = await placesOf(join(to, LOG), storeName);
    const byDefault = storeName ? [storeName] : [];
    for (const { blob, uses, isDamaged } of lacks) {
      const holders = isDamaged ? [] : [...(places.get(blob) ?? byDefault)];
      const fault = isDamaged ? "fails its checksum in the data folder" : "is missing from the data folder";
      for (const where of holders) elsewhere.set(where, (elsewhere.get(where) ?? 0) + 1);
      if (holders.length === 0) problems.push(...describeLoss(uses(), `blobs/${blobKey(blob)} ${fault}.`));
    }
  }).catch(async (error) => {
    throw error instanceof DamagedLog ? await adviceOn(data, error.how) : error;
  });
  return { ...copied, elsewhere, problems };
}
