import { rmSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, test } from "vitest";
import { arboretum, scratchFolder } from "./support/cli.js";
import { purge } from "./support/data-folder.js";
import { nexusOf } from "./support/nexus.js";
import { ownBucket, testWithS3 } from "./support/radosgw.js";
import { post, sha256 } from "./support/runs.js";
import { ownServer, PASSWORD } from "./support/server.js";

const keyOf = (text) => `blobs/${sha256(text).slice(0, 2)}/${sha256(text)}`;

testWithS3(
  "with a blob store that goes down and comes back, nothing is lost, checked in vain or reclaimed wrongly",
  async () => {
    const bucket = await ownBucket();
    const env = { ...process.env, ...bucket.env, ARBORETUM_ADMIN_PASSWORD: PASSWORD };
    const server = await ownServer(scratchFolder(), { env });
    const { admin, data } = server;
    const command = (...args) => arboretum([...args, "--data", data], { env });
    const reclaim = () => post(admin, "/reclaim?retentionDays=0");
    await admin.mkcol("/Atlas");
    for (const name of ["kept", "purged"]) await admin.put(`/Atlas/${name}`, name);
    await purge(admin, "/Atlas/purged");

    bucket.cut();
    expect((await admin.dav("PUT", "/Atlas/late", {}, "late")).status).toBe(503);
    expect(await admin.list("/Atlas")).toEqual(["kept"]);
    expect(await reclaim()).toMatchObject({
      blobs: 0,
      postponed: [expect.stringMatching(/cannot be reached/)],
    });
    expect(await command("verify")).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/could not be checked/),
    });
    const to = scratchFolder();
    expect(await command("backup", "--to", to)).toMatchObject({
      code: 0,
      stdout: expect.stringContaining(
        `The S3 bucket ${bucket.bucket} holds 1 blobs that are NOT in this backup`,
      ),
    });

    bucket.restore();
    await admin.put("/Atlas/late", "late");
    await sleep(2);
    expect(await reclaim()).toMatchObject({ blobs: 1, bytes: 6, postponed: [] });
    const blobs = async () => (await bucket.keys()).filter((key) => !key.includes("tenants/")).sort();
    expect(await blobs()).toEqual(["kept", "late"].map(keyOf).sort());
    await admin.put("/Atlas/again", "purged");
    expect(await command("verify")).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("read 3 blobs"),
    });

    // The restored folder knows nothing of "late", and would take it for garbage.
    const copy = join(scratchFolder(), "copy");
    await arboretum(["restore", "--data", copy, "--from", to]);
    const { stdout } = await arboretum(["reclaim", "--data", copy, "--retention-days", "0"], { env });
    expect(stdout).toMatch(/^Reclaimed 0 bytes.*another data folder used it/s);
    expect(await blobs()).toHaveLength(3);

    await bucket.write(keyOf("kept"), "Kept");
    await bucket.s3.deleteObject({ Bucket: bucket.bucket, Key: keyOf("late") });
    const { code, stderr } = await command("verify");
    expect([code, stderr.match(/^\/Atlas\/\w+/gm).sort()]).toEqual([1, ["/Atlas/kept", "/Atlas/late"]]);
  },
);

testWithS3(
  "a project's storage is reclaimed but for its linked files, and a restored folder can still read it",
  async () => {
    const bucket = await ownBucket();
    const { endpoint, accessKey, secretKey } = bucket;
    const allowed = ["--allowed-endpoints", endpoint];
    const { admin, data } = await ownServer(scratchFolder(), { flags: ["--no-example", ...allowed] });
    const nexus = nexusOf(admin);
    const project = await nexus.project();
    await nexus.put(`storages/${project}/s3`, {
      "@type": "S3Storage",
      default: true,
      bucket: bucket.bucket,
      endpoint,
      accessKey,
      secretKey,
    });
    await bucket.write("theirs", "linked bytes");
    await nexus.post(`files/${project}`, { path: "theirs", filename: "linked" });
    for (const name of ["kept", "purged"]) await admin.put(`/${project}/${name}`, name);
    for (const name of ["linked", "purged"]) await purge(admin, `/${project}/${name}`);
    await sleep(2);
    expect(await post(admin, "/reclaim?retentionDays=0")).toMatchObject({
      blobs: 1,
      bytes: 6,
      postponed: [],
    });
    const keys = await bucket.keys();
    expect(keys).toEqual([expect.stringMatching(/\/kept$/), "theirs"]);

    const [to, copy] = [scratchFolder(), scratchFolder()];
    const { stdout } = await arboretum(["backup", "--data", data, "--to", to]);
    expect(stdout).toContain(`The S3 bucket ${bucket.bucket} at ${endpoint}`);
    await arboretum(["restore", "--data", copy, "--from", to]);
    const verify = () => arboretum(["verify", "--data", copy, ...allowed]);
    expect(await verify()).toMatchObject({
      code: 0,
      stdout: expect.stringContaining("Elsewhere: read 1 blobs"),
    });
    await bucket.write(keys[0], "Kept");
    expect(await verify()).toMatchObject({ code: 1, stderr: expect.stringContaining(`/${project}/kept: `) });

    // What is purged in a trial restore is still a file of the original.
    const trial = await ownServer(copy, { flags: allowed });
    await purge(trial.admin, `/${project}/kept`);
    await sleep(2);
    const reclaim = () => post(trial.admin, "/reclaim?retentionDays=0");
    expect(await reclaim()).toMatchObject({ blobs: 0, postponed: [expect.stringMatching(/restored\.json/)] });
    expect(await bucket.keys()).toEqual(keys);
    rmSync(join(copy, "restored.json"));
    expect(await reclaim()).toMatchObject({ blobs: 1, postponed: [] });
  },
);

test("a backup names every place that holds a file, also if the same bytes lie in another", async () => {
  const [store, one, other] = [scratchFolder(), scratchFolder(), scratchFolder()];
  const flags = ["--no-example", "--blob-store", store, "--allowed-volumes", `${one},${other}`];
  const { admin, data } = await ownServer(scratchFolder(), { flags });
  const nexus = nexusOf(admin);
  const project = await nexus.project();
  await admin.put(`/${project}/first`, "everywhere");
  for (const [name, volume] of Object.entries({ one, other })) {
    await nexus.put(`storages/${project}/${name}`, { "@type": "DiskStorage", default: true, volume });
    await admin.put(`/${project}/${name}`, "everywhere");
  }
  await admin.put(`/${project}/last`, "in one place");
  const to = scratchFolder();
  const { stdout } = await arboretum(["backup", "--data", data, "--to", to, "--blob-store", store]);
  expect(stdout.match(/\S+ holds \d+/g).sort()).toEqual(
    [`${store} holds 1`, `${one} holds 1`, `${other} holds 2`].sort(),
  );
});
