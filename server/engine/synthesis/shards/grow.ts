import { randomUUID } from "node:crypto";
import { existsSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { dirname, isAbsolute, join, relative } from "node:path";
import { InputError } from "../../input/problems.js";
import type { Job } from "../chunk.js";
import { growInChunks, type Shard, USUAL_CHUNK } from "../chunks.js";
import { checkCellFile } from "../output/assemble.js";
import type { SynthesisOutputs } from "../output/outputs.js";
import { checkFolder, DRAFT_PREFIX } from "../output/staging.js";
import type { SynthesisRequest } from "../request.js";
import { planFor, type SynthesisOptions } from "../synthesize.js";
import { appendChunk } from "./chunk-file.js";
import { folderOf, LABEL, type Label, MORPHOLOGIES, readShard } from "./folders.js";
import { differenceOf, notingFiles, recipeOf } from "./recipe.js";

/** Cell files are often sorted by mtype, so each shard gets many small chunks from all over the file. */
export const shardChunkSize = (cellCount: number, shardCount: number): number =>
  Math.max(1, Math.min(USUAL_CHUNK, Math.floor(cellCount / (16 * shardCount))));

function cellsInShard(cellCount: number, { index, count }: Shard): number {
  const size = shardChunkSize(cellCount, count);
  const rest = cellCount % (size * count);
  return (cellCount - rest) / count + Math.max(0, Math.min(size, rest - index * size));
}

function movable(outputs: SynthesisOutputs): SynthesisOutputs {
  const fromCells = (path?: string) =>
    !path || isAbsolute(path) ? path : relative(dirname(outputs.cells!), path) || ".";
  return Object.fromEntries(Object.entries(outputs).map(([name, path]) => [name, fromCells(path)]));
}

/** A task that is started again finds its work done. */
function isDone(folder: string, { recipe }: Label): boolean {
  if (!existsSync(join(folder, LABEL))) return false;
  const [old, now] = differenceOf(readShard(folder).recipe, recipe) ?? [];
  if (old === undefined) return true;
  throw new InputError({
    file: folder,
    message: `was grown with ${old}, and this run has ${now}. Name another --out-cells, or replace it with --overwrite.`,
  });
}

async function fill(draft: string, job: Job, label: Label, options: SynthesisOptions): Promise<void> {
  const { cellCount } = job.plan;
  const chunkSize = shardChunkSize(cellCount, label.count);
  let done = 0;
  for await (const chunk of growInChunks(job, { ...options, chunkSize }, label)) {
    options.signal?.throwIfAborted();
    appendChunk(draft, chunk);
    options.onProgress?.((done += chunk.count), cellsInShard(cellCount, label));
  }
  writeFileSync(join(draft, LABEL), `${JSON.stringify(label, null, 2)}\n`, { flush: true });
}

/** Grows one share of a run into a folder beside its cell file, and writes none of the outputs. */
export async function growShard(
  request: SynthesisRequest,
  outputs: SynthesisOutputs & { readonly cells: string },
  shard: Shard,
  options: SynthesisOptions,
): Promise<{ folder: string; cells: number; wasDone: boolean }> {
  const { files, inputs } = notingFiles();
  const plan = await planFor(request, outputs, options, files);
  const { reconstructions, overwrite = false } = options;
  const recipe = recipeOf(plan.request, outputs, inputs);
  const label = {
    ...shard,
    recipe,
    from: process.cwd(),
    request,
    reconstructions,
    outputs: movable(outputs),
  };
  const [folder, cells] = [folderOf(outputs.cells, shard), cellsInShard(plan.cellCount, shard)];
  if (!overwrite && isDone(folder, label)) return { folder, cells, wasDone: true };
  // What would stop the merge is better found before the work.
  if (plan.request.formats.length > 0) checkFolder(outputs.morphologies!, overwrite);
  await checkCellFile(plan, outputs);

  const draft = join(dirname(folder), `${DRAFT_PREFIX}${shard.index}-${randomUUID()}`);
  const wants = {
    withDebugData: outputs.debugData !== undefined,
    withContainer: outputs.container !== undefined,
    withChecksum: true,
  };
  try {
    rmSync(join(folder, LABEL), { force: true });
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(join(draft, MORPHOLOGIES), { recursive: true });
    await fill(draft, { plan, folder: join(draft, MORPHOLOGIES), ...wants }, label, options);
    renameSync(draft, folder);
    return { folder, cells, wasDone: false };
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}
