import { mkdirSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { crc32 } from "node:zlib";
import { type H5Tables, h5Tables } from "../morphology/write-h5.js";
import type { ReportedPlan } from "../report/plan.js";
import { growCells } from "./grow-cells.js";
import type { SynthesisPlan } from "./plan.js";
import { type DebugRow, debugRow } from "./output/debug-data.js";

/** What is the same for every chunk of a run. */
export type Job = {
  readonly plan: SynthesisPlan | ReportedPlan;
  /** Where the morphology files go. */
  readonly folder: string | undefined;
  readonly withDebugData: boolean;
  readonly withContainer: boolean;
  readonly withChecksum?: boolean;
};

export type Chunk = { readonly start: number; readonly end: number };

/** The lists are kept as JSON, which crosses between threads faster than objects and takes less memory. */
export type ChunkResult = {
  readonly count: number;
  /** The sum of `fileChecksum` over its morphology files, if that was asked for. */
  readonly checksum: number;
  readonly records: string;
  readonly debugRows: string;
  readonly observations: string[];
  readonly forContainer: [path: string, tables: H5Tables][];
};

/** The path counts too, so that two files cannot change places unseen. */
export const fileChecksum = (path: string, bytes: Uint8Array): number => crc32(bytes, crc32(path));

export async function growChunk(
  { plan, folder, withDebugData, withContainer, withChecksum }: Job,
  { start, end }: Chunk,
): Promise<ChunkResult> {
  const debugRows: DebugRow[] = [];
  const forContainer: ChunkResult["forContainer"] = [];
  const observations: string[] = [];
  // Loaded only for a report, so that other runs start no slower.
  const observe = "report" in plan && (await import("../report/observe.js")).observeCell.bind(null, plan);
  let checksum = 0;
  const write = (path: string, bytes: Uint8Array) => {
    if (withChecksum) checksum += fileChecksum(path, bytes);
    if (plan.folderLevels !== undefined) mkdirSync(dirname(`${folder}/${path}`), { recursive: true });
    writeFileSync(`${folder}/${path}`, bytes);
  };
  const records = growCells(plan, start, end, write, (outcome) => {
    if (withDebugData) debugRows.push(debugRow(plan, outcome));
    if (observe) observations.push(...observe(outcome));
    if (withContainer && outcome.morphology)
      forContainer.push([outcome.record.morphology, h5Tables(outcome.morphology)]);
  });
  return {
    count: records.length,
    checksum,
    records: JSON.stringify(records),
    debugRows: JSON.stringify(debugRows),
    observations,
    forContainer,
  };
}
