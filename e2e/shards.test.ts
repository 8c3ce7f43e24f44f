import * as fs from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { shardFromLauncher } from "../server/cli/synthesize-shard.js";
import { arboretum, bin, run, scratchFolder } from "./support/cli.js";
import { root, testNeeding } from "./support/needs.js";
import { nrrd, writeInputs } from "./support/small-cortex.js";
import { cortexWith } from "./support/synthesis.js";

const EVERY_OUTPUT =
  "--out-morph-ext swc --out-morph-ext h5 --max-files-per-dir 256 --out-apical a.yaml --out-apical-nrn-sections n.yaml " +
  "--out-debug-data debug.json --out-report report/r.html --container-path all.h5";

/** A working folder, and commands in it for a cortex of which every seventh cell is dropped. */
function setUp(cellCount, inputs = scratchFolder()) {
  const cwd = scratchFolder();
  const cortex = cortexWith((cortex) => {
    cortex.cellCount = cellCount;
    cortex.cellAt = (row) => ({ x: row, y: row % 7 === 3 ? -600 : 0, z: 0, mtype: "PC", region: "CTX;2" });
    cortex.files["atlas/[PH]y.nrrd"] = nrrd(([, y]) => (y < -500 ? -1 : 350));
  });
  const command = ["synthesize-morphologies", ...writeInputs(inputs, cortex), "--out-cells", "nodes.h5"];
  const words = (text) => text.split(" ").filter(Boolean);
  return {
    cwd,
    inputs,
    command,
    synthesize: (flags, env) =>
      arboretum([...command, ...words(flags)], { cwd, env: { ...process.env, ...env } }),
    merge: (flags = "nodes.h5") => arboretum(["merge", ...words(flags)], { cwd }),
    list: () => fs.readdirSync(cwd).sort(),
    files: () => filesIn(cwd),
  };
}

function filesIn(folder) {
  const paths = fs.readdirSync(folder, { recursive: true }).sort();
  const read = (path) => (fs.statSync(path).isFile() ? fs.readFileSync(path, "latin1") : "folder");
  return Object.fromEntries(paths.map((path) => [path, read(join(folder, path))]));
}

const succeeds = async (pending) => expect(await pending).toMatchObject({ code: 0 });
const refused = async (pending, words) =>
  expect(await pending).toMatchObject({ code: 1, stderr: expect.stringMatching(words) });

test("merged shards equal an unsharded run in every output, byte for byte", async () => {
  const whole = setUp(203);
  const sharded = setUp(203, whole.inputs);
  await Promise.all([
    succeeds(whole.synthesize(EVERY_OUTPUT)),
    ...[1, 2, 3].map((n) =>
      succeeds(sharded.synthesize(`${EVERY_OUTPUT} --shard ${n}/3 --nb-processes ${n - 1}`)),
    ),
  ]);
  expect(sharded.list()).toEqual(["nodes.h5.shards"]);
  const { stderr } = await sharded.merge("nodes.h5 --remove-shards");
  expect(stderr).toMatch(/dropped 29 of PC[^]*Merged 174 of 203 cells/);
  expect(Object.keys(whole.files()).filter((path) => path.endsWith(".swc"))).toHaveLength(174);
  expect(sharded.files()).toEqual(whole.files());
});

test("shards that are missing, doubled, mismatched or damaged are refused by name, and nothing is written", async () => {
  const { synthesize, merge, list, cwd, inputs } = setUp(10);
  const second = join(cwd, "nodes.h5.shards/1-of-2");
  await refused(merge(), /nodes.h5: has no finished shards/);
  await succeeds(synthesize("--shard 0/2"));
  await refused(merge(), /missing or unfinished: 1\/2\./);
  await succeeds(synthesize("--shard 1/2 --seed 5"));
  await refused(merge(), /1-of-2: was grown with --seed 5, but .*0-of-2 with --seed 0/);
  await refused(synthesize("--shard 1/2"), /was grown with --seed 5, and this run has --seed 0/);
  await succeeds(synthesize("--shard 1/2 --overwrite"));
  await refused(merge("nodes.h5 nodes.h5.shards/1-of-2"), /is shard 1\/2, and so is/);

  const first = fs.readdirSync(join(second, "morphologies"))[0];
  const label = (from, to) => [join(second, "shard.json"), (text) => text.replace(from, to)];
  for (const [path, change, words] of [
    [...label(/"version": ".*"/, '"version": "0.0.1"'), /1-of-2: was grown with Arboretum 0.0.1/],
    [...label('"count": 2', '"count": 3'), /with --shard 1\/3, but .* with --shard 0\/2/],
    [...label(/(cells.csv",\s*")./, "$1x"), /1-of-2: was grown with the input .*cells.csv/],
    [...label('"recipe"', "recipe"), /shard.json: is damaged/],
    [
      join(inputs, "parameters.json"),
      (text) => text.replace("0.15", "0.16"),
      /merge has the input .*parameters/,
    ],
    [join(second, "chunks.bin"), (text) => text.replace('"PC"', '"PD"'), /chunks.bin: is damaged/],
    [join(second, "morphologies", first), (text) => text.slice(1), /1-of-2.morphologies: holds a file/],
    [join(second, "morphologies", first), (text) => "\0".repeat(text.length), /morphologies: holds a file/],
  ]) {
    const before = fs.readFileSync(path, "latin1");
    fs.writeFileSync(path, change(before), "latin1");
    await refused(merge(), words);
    fs.writeFileSync(path, before, "latin1");
  }
  expect(list()).toEqual(["nodes.h5.shards"]);
  expect((await synthesize("--shard 1/2")).stderr).toContain("Shard 1/2, of 5 cells, was already in");
  await succeeds(merge("nodes.h5.shards --out-cells cells.csv --out-morph-dir elsewhere"));
  expect(list()).toEqual(["cells.csv", "elsewhere", "nodes.h5.shards"]);
});

const array = (id, min, max, count, step = 1) => ({
  SLURM_ARRAY_TASK_ID: `${id}`,
  SLURM_ARRAY_TASK_MIN: `${min}`,
  SLURM_ARRAY_TASK_MAX: `${max}`,
  SLURM_ARRAY_TASK_COUNT: `${count}`,
  SLURM_ARRAY_TASK_STEP: `${step}`,
});
const BATCH = { SLURM_JOB_ID: "7", SLURM_PROCID: "0", SLURM_NTASKS: "4" };
const STEP = { ...BATCH, SLURM_PROCID: "2", SLURM_STEP_NUM_TASKS: "3" };
const OPEN_MPI = { OMPI_COMM_WORLD_RANK: "4", OMPI_COMM_WORLD_SIZE: "6", OMPI_COMM_WORLD_LOCAL_SIZE: "2" };

test.each([
  ["a batch script of a job with four tasks", BATCH, false, undefined],
  ["a step of one task in that job", { ...BATCH, SLURM_STEP_NUM_TASKS: "1" }, true, undefined],
  ["a shell from srun --pty", { ...STEP, SLURM_PROCID: "0", SLURM_PTY_PORT: "1" }, false, undefined],
  ["a task of srun", STEP, false, [2, 3]],
  ["--array=1-4", { ...BATCH, ...array(4, 1, 4, 4) }, false, [3, 4]],
  ["--array=10-30:10", array(20, 10, 30, 3, 10), false, [1, 3]],
  ["an array of one", array(5, 5, 5, 1), false, undefined],
  ["srun in an array", { ...STEP, ...array(1, 0, 1, 2) }, false, [5, 6]],
  ["mpirun in a Slurm job", { ...STEP, ...OPEN_MPI }, true, [4, 6]],
  ["mpirun without --with-mpi", { ...STEP, ...OPEN_MPI }, false, undefined],
  ["MPICH", { PMI_RANK: "1", PMI_SIZE: "2" }, true, [1, 2]],
])("the shard of %s", (_, env, withMpi, shard) => {
  expect(shardFromLauncher(withMpi, env)).toEqual(shard && { index: shard[0], count: shard[1] });
});

test("an array with gaps and a shard out of range are refused, and --no-shard grows everything", async () => {
  const { synthesize, list } = setUp(2);
  await refused(synthesize("", array(2, 1, 7, 3)), /No shard follows from SLURM_ARRAY_TASK_ID=2.*--shard/);
  expect(await synthesize("--shard 4/3")).toMatchObject({ code: 2, stderr: expect.stringContaining("I/N") });
  await succeeds(synthesize("--no-shard", array(2, 1, 7, 3)));
  expect(list()).toEqual(["nodes.h5", "out"]);
});

testNeeding("mpirun")("under mpirun the last rank merges, also with more ranks than cells", async () => {
  const whole = setUp(2);
  const { command, cwd, files } = setUp(2, whole.inputs);
  const loopback = "--mca oob_tcp_if_include lo --mca btl self --host localhost:3".split(" ");
  const launch = ["--allow-run-as-root", "--oversubscribe", ...loopback, "-n", "3", process.execPath, bin];
  const [{ code, stderr }] = await Promise.all([
    run("mpirun", [...launch, ...command, "--with-mpi"], { cwd }),
    whole.synthesize(""),
  ]);
  expect([code, stderr.match(/Shard \d\/3|Merged 2/g).sort()]).toEqual([
    0,
    ["Merged 2", "Shard 0/3", "Shard 1/3", "Shard 2/3"],
  ]);
  expect(files()).toEqual(whole.files());
});

test("the example job script grows the example, given the variables of an array", async () => {
  const [cwd, programs] = [scratchFolder(), scratchFolder()];
  fs.writeFileSync(join(programs, "arboretum"), `#!/bin/sh\nexec "${process.execPath}" "${bin}" "$@"`, {
    mode: 0o755,
  });
  await succeeds(arboretum(["example", "inputs"], { cwd }));
  const cells = join(cwd, "inputs/region/cells.csv");
  fs.writeFileSync(cells, fs.readFileSync(cells, "utf8").split("\n").slice(0, 6).join("\n"));
  const task = (variables, ...args) => {
    const env = { PATH: `${programs}:${process.env.PATH}`, SLURM_CPUS_PER_TASK: "1", ...BATCH, ...variables };
    return succeeds(run("bash", [join(root, "examples/synthesize.sbatch"), ...args], { cwd, env }));
  };
  await Promise.all([0, 1].map((id) => task(array(id, 0, 1, 2))));
  await task(array(0, 0, 0, 1), "merge");
  const list = (folder) => fs.readdirSync(join(cwd, folder)).sort();
  expect(list("circuit")).toEqual(["morphologies", "nodes.h5", "report.html", "report.json"]);
  expect(list("circuit/morphologies")).toHaveLength(5);
});
