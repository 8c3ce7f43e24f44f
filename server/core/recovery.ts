import { existsSync } from "node:fs";
import { join } from "node:path";
import { BACKUP_MARK, DataFolderError } from "../store/data-folder.js";
import { DamagedLog, LOG } from "../store/log.js";
import { type Rewind, rewindLog, type Rewound } from "../store/rewind.js";
import { Store } from "../store/store.js";
import { type Recovered, restoreBackup } from "../store/upkeep/from-backup.js";
import { checkChecksums, scanLog } from "../store/upkeep/scan.js";
import { OPERATOR, type Records } from "./access/accounts.js";
import { Audit } from "./audit.js";

export type Place = {
  readonly data: string;
  readonly auditDir?: string;
  /** Gets what the operator should read while the folder is being opened. */
  readonly tell?: (message: string) => void;
};

export const auditFolder = ({ data, auditDir }: Place): string => auditDir ?? join(data, "audit");

/** What is wrong with a folder's log, and the commands that get the server going again. `otherwise` is for a log that is sound in itself. */
export async function adviceOn(data: string, otherwise: string): Promise<DataFolderError> {
  const { last, damage } = await scanLog(join(data, LOG));
  const command = `arboretum restore --data ${/^[\w./-]+$/.test(data) ? data : `'${data.replaceAll("'", "'\\''")}'`}`;
  const keeps = last && `keeps what was done up to ${last.time}`;
  const cut = keeps && `Without one, "${command} --until-transaction ${last.sequence}" ${keeps}.`;
  const goOn = `If this log is the right one, delete catalogue.sqlite* and views.sqlite*${keeps ? `, which ${keeps}` : ""}.`;
  const advice = [
    `${join(data, LOG)} is damaged: ${damage?.how ?? otherwise}.`,
    `With a backup, "${command} --from BACKUP --repair" mends it.`,
    damage ? cut : goOn,
  ];
  return new DataFolderError(advice.filter(Boolean).join(" "));
}

/** Also reads what the catalogue has followed already: damage must be found while a backup still has the record. */
async function openChecked(data: string, watch: Parameters<typeof Store.open>[1]): Promise<Store> {
  let store: Store | undefined;
  try {
    store = await Store.open(data, watch);
    await checkChecksums(join(data, LOG));
    return store;
  } catch (error) {
    await store?.close();
    throw error instanceof DamagedLog ? await adviceOn(data, error.how) : error;
  }
}

/** Opens the store, and tells how far it is if the catalogue has to be rebuilt first. */
export async function openStore({ data, tell }: Place): Promise<Store> {
  const began = performance.now();
  let told: number | undefined;
  const store = await openChecked(data, ({ start, position, size }) => {
    if (start > 0) return;
    if (told === undefined)
      tell?.("The catalogue is missing or outdated. Restoring it from the transaction log.");
    const percent = 10 * Math.floor((10 * position) / size);
    if (percent !== told) tell?.(`Progress: ${percent}%`);
    told = percent;
  });
  const seconds = ((performance.now() - began) / 1000).toFixed(1);
  if (told !== undefined)
    tell?.(`Restore is finished: ${store.catalogue.progress().sequence} transactions in ${seconds} s.`);
  if (store.tornFile)
    tell?.(
      `The log's last record was cut short or damaged, and is left out. It is kept in ${store.tornFile}`,
    );
  return store;
}

/** A mistyped path must not become a new, empty data folder. */
export function checkUsed(data: string): void {
  if (existsSync(join(data, LOG))) return;
  throw new DataFolderError(`${data} holds no transaction log. Give the server's data folder as --data.`);
}

/** For commands that work on the data folder of a server that is stopped. */
export async function withRecords<T>(place: Place, work: (records: Records) => T | Promise<T>): Promise<T> {
  checkUsed(place.data);
  const store = await openStore(place);
  let audit: Audit | undefined;
  try {
    audit = new Audit(auditFolder(place));
    return await work({ store, audit });
  } finally {
    await store.close();
    audit?.close();
  }
}

const isBackup = (path: string): boolean => existsSync(join(path, BACKUP_MARK));

/** Takes the store to a point in its own log or in a backup's, and rebuilds the catalogue from there. */
export async function restore(
  place: Place,
  rewind: Rewind & { repair?: boolean },
): Promise<Rewound & Partial<Recovered>> {
  const { from, dryRun } = rewind;
  const backup = from !== undefined && isBackup(from) ? from : undefined;
  if (!backup && from && (rewind.repair || !existsSync(join(place.data, LOG))))
    throw new DataFolderError(`${from} is no backup. Name the folder that "arboretum backup" has filled.`);
  if (!backup) checkUsed(place.data);
  const restored = backup
    ? await restoreBackup(place.data, { ...rewind, from: backup, audit: auditFolder(place) })
    : await rewindLog(place.data, rewind);
  const { last, kept, changes } = restored;
  if (dryRun || !changes) return restored;
  if (kept) place.tell?.(`The log as it was is kept in ${kept}`);
  const fields = {
    transaction: String(last.sequence),
    until: last.time,
    kept_log: kept,
    backup,
    success: "true",
  };
  await withRecords(place, ({ audit }) => audit.record(OPERATOR, "DATA_RESTORED", fields));
  return restored;
}
