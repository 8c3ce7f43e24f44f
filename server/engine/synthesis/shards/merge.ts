import { existsSync, readdirSync, rmdirSync, rmSync } from "node:fs";
import { copyFile, link, mkdir, readFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { sum } from "d3-array";
import { InputError } from "../../input/problems.js";
import { VERSION } from "../../version.js";
import { type ChunkResult, fileChecksum, type Job } from "../chunk.js";
import { assemble } from "../output/assemble.js";
import type { SynthesisOutputs, SynthesisSummary } from "../output/outputs.js";
import type { CellRecord } from "../records.js";
import { planFor, type SynthesisOptions } from "../synthesize.js";
import { chunkReader } from "./chunk-file.js";
import { LABEL, MORPHOLOGIES, problemsWith, type ShardFolder } from "./folders.js";
import { shardChunkSize } from "./grow.js";
import { damaged, differenceOf, notingFiles, recipeOf } from "./recipe.js";

/**
 * A second name copies no bytes, and leaves the shard whole should the merge fail. Resolves to the checksum: after a
 * machine's crash, a file may have its full size and hold zeros.
 */
async function bring(path: string, from: string, to: string): Promise<number> {
  const [source, target] = [join(from, path), join(to, path)];
  const bytes = await readFile(source).catch((error) => {
    throw error.code === "ENOENT" ? damaged(source, "is missing") : error;
  });
  await link(source, target).catch(() => copyFile(source, target));
  return fileChecksum(path, bytes);
}

async function bringFiles({ plan, folder }: Job, shard: ShardFolder, chunk: ChunkResult): Promise<void> {
  const paths = (JSON.parse(chunk.records) as CellRecord[]).flatMap((record) =>
    record.dropped === undefined
      ? plan.request.formats.map((format) => `${record.morphology}.${format}`)
      : [],
  );
  const source = join(shard.folder, MORPHOLOGIES);
  if (paths.some((path) => !/^(hashed(\/\w\w)*\/)?\w+\.\w+$/.test(path)))
    throw damaged(shard.folder, "is damaged");
  if (plan.folderLevels !== undefined)
    for (const path of paths) await mkdir(dirname(join(folder!, path)), { recursive: true });
  const pending = paths.map((path) => bring(path, source, folder!));
  await Promise.allSettled(pending);
  if (sum(await Promise.all(pending)) !== chunk.checksum)
    throw damaged(source, "holds a file that is not as it was written");
}

async function* chunksOf(job: Job, shards: readonly ShardFolder[]): AsyncGenerator<ChunkResult> {
  const { cellCount } = job.plan;
  const size = shardChunkSize(cellCount, shards.length);
  const readers = shards.map(({ folder }) => chunkReader(folder));
  for (let index = 0; index * size < cellCount; index++) {
    const chunk = readers[index % shards.length]();
    await bringFiles(job, shards[index % shards.length], chunk);
    yield chunk;
  }
}

/** Where a shard was told to put the outputs, unless `given` says otherwise. */
function outputsFor({ folder, outputs }: ShardFolder, given: SynthesisOutputs): SynthesisOutputs {
  const told = Object.entries(outputs).map(([name, path]) => [name, resolve(folder, "../..", path)]);
  return { ...Object.fromEntries(told), ...JSON.parse(JSON.stringify(given)) };
}

/** Writes what one unsharded run would have. The inputs are read again, and must be what the shards read. */
export async function mergeShards(
  found: readonly ShardFolder[],
  given: SynthesisOutputs,
  options: SynthesisOptions,
): Promise<SynthesisSummary> {
  const problems = problemsWith(found);
  if (problems.length > 0) throw new InputError(problems);
  const shards = found.toSorted((a, b) => a.index - b.index);
  const [{ folder, from, request, reconstructions, recipe }] = shards;
  const refusal = (then: string, now: string): InputError =>
    new InputError({
      file: folder,
      message: `was grown with ${then}, but this merge has ${now}. Merge with what the shards had, or grow them again.`,
    });
  if (recipe.version !== VERSION) throw refusal(`Arboretum ${recipe.version}`, VERSION);
  const outputs = outputsFor(shards[0], given);
  const isElsewhere = from !== process.cwd() && existsSync(resolve(from, request.cells));
  const { files, inputs } = notingFiles(isElsewhere ? from : undefined);
  const plan = await planFor(request, outputs, { ...options, reconstructions }, files);
  const difference = differenceOf(recipe, recipeOf(plan.request, outputs, inputs));
  if (difference) throw refusal(...difference);
  return assemble(plan, outputs, (job) => chunksOf(job, shards), options);
}

export function removeShards(shards: readonly ShardFolder[]): void {
  for (const { folder } of shards) rmSync(join(folder, LABEL));
  for (const { folder } of shards) {
    rmSync(folder, { recursive: true });
    const above = dirname(resolve(folder));
    if (above.endsWith(".shards") && readdirSync(above).length === 0) rmdirSync(above);
  }
}
