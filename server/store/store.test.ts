import { createHash } from "node:crypto";
import { appendFileSync, readdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { buffer } from "node:stream/consumers";
import fc from "fast-check";
import { expect, onTestFinished, test, vi } from "vitest";
import { scratchFolder } from "../../e2e/support/cli.js";
import { ROOT } from "./changes.js";
import { Log } from "./log.js";
import { Store } from "./store.js";

const create = (store, name) =>
  store.commit("ann", ({ record }) => record({ kind: "node-created", id: name, parent: ROOT, name }));
const nodesIn = (store, parent = ROOT) => store.catalogue.children(parent, "", 1000);
const namesIn = (store) => nodesIn(store).map(({ name }) => name);
const dump = (store, parent) =>
  nodesIn(store, parent).map((node) => ({ ...node, children: dump(store, node.id) }));
const logOf = (folder) => join(folder, "transactions.log");
const dropCatalogue = (folder) => rmSync(join(folder, "catalogue.sqlite"), { force: true });

async function using(folder, work) {
  const store = await Store.open(folder);
  try {
    return await work(store);
  } finally {
    await store.close();
  }
}

async function folderWith(...names) {
  const folder = scratchFolder();
  await using(folder, async (store) => {
    for (const name of names) await create(store, name);
  });
  return folder;
}

test("a transaction that throws leaves nothing, and does not disturb those synced with it", async () => {
  const folder = scratchFolder();
  await using(folder, async (store) => {
    const spoilt = ({ record }) => {
      record({ kind: "node-created", id: "b", parent: ROOT, name: "b" });
      throw new Error("no");
    };
    const outcomes = await Promise.allSettled([
      create(store, "a"),
      store.commit("ann", spoilt),
      create(store, "c"),
      create(store, "d"),
    ]);
    expect(outcomes.map(({ status }) => status)).toEqual(["fulfilled", "rejected", "fulfilled", "fulfilled"]);
  });
  dropCatalogue(folder);
  expect(await using(folder, namesIn)).toEqual(["a", "c", "d"]);
});

test("of requests that wait together, just those that succeed are kept, in order, as a rebuild would keep them", async () => {
  const endings = fc.array(fc.constantFrom("kept", "kept", "refused", "undone", "unappliable"), {
    minLength: 3,
    maxLength: 20,
  });
  const check = fc.asyncProperty(endings, async (all) => {
    const [folder, heard] = [scratchFolder(), []];
    const kept = all.flatMap((ending, at) => (ending === "kept" ? [`n${at + 10}`] : []));
    const request =
      (ending, name) =>
      async ({ record, catalogue }) => {
        if (ending === "refused") throw new Error(ending);
        const seen = namesIn({ catalogue });
        record({ kind: "node-created", id: name, parent: ROOT, name });
        await Promise.resolve();
        if (ending === "undone") throw new Error(ending);
        if (ending === "unappliable")
          expect(() => record({ kind: "node-created", id: name, parent: ROOT, name })).toThrow(/UNIQUE/);
        return seen;
      };
    const live = await using(folder, async (store) => {
      store.subscribe(({ sequence, changes }) => heard.push([sequence, changes[0].name]));
      const outcomes = await Promise.allSettled(
        all.map((ending, at) => store.commit("ann", request(ending, `n${at + 10}`))),
      );
      expect(outcomes.map(({ status }) => status === "fulfilled")).toEqual(all.map((one) => one === "kept"));
      const seen = outcomes.flatMap(({ value }) => (value ? [value] : []));
      expect(seen).toEqual(kept.map((_, at) => kept.slice(0, at)));
      return dump(store);
    });
    expect(live.map(({ name }) => name)).toEqual(kept);
    expect(heard).toEqual(kept.map((name, at) => [at + 1, name]));
    dropCatalogue(folder);
    expect(await using(folder, dump)).toEqual(live);
  });
  await fc.assert(check, { seed: 1, numRuns: 25 });
});

test("readers see a change only once it is in the log", async () => {
  const folder = scratchFolder();
  await using(folder, async (store) => {
    const logged = [];
    store.subscribe(() => logged.push(readFileSync(logOf(folder), "utf8").includes('"name":"a"')));
    await store.commit("ann", ({ record, catalogue }) => {
      record({ kind: "node-created", id: "a", parent: ROOT, name: "a" });
      expect([catalogue.node("a")?.name, store.catalogue.node("a")]).toEqual(["a", undefined]);
    });
    expect([logged, namesIn(store)]).toEqual([[true], ["a"]]);
  });
});

test("a grant that was looked up is not remembered past its change, its purge or a failed transaction", async () => {
  await using(await folderWith("a"), async (store) => {
    const grant = (user, then = () => {}) =>
      store.commit("ann", ({ record, catalogue }) => {
        record({
          kind: "access-set",
          scope: "a",
          access: { private: true, grants: [{ user, permissions: ["read"] }] },
        });
        expect(catalogue.access("a").grants[0].user).toBe(user);
        then();
      });
    const holders = async () =>
      [store.catalogue.access("a"), await store.commit("ann", ({ catalogue }) => catalogue.access("a"))].map(
        (access) => access?.grants[0].user,
      );
    for (const user of ["bob", "cid"]) {
      await grant(user);
      expect(await holders()).toEqual([user, user]);
    }
    await expect(grant("dan", () => JSON.parse("{"))).rejects.toThrow(SyntaxError);
    expect(await holders()).toEqual(["cid", "cid"]);
    vi.spyOn(Log.prototype, "append").mockRejectedValueOnce(new Error("EIO"));
    onTestFinished(() => vi.restoreAllMocks());
    await expect(grant("eve")).rejects.toThrow("EIO");
    expect(await holders()).toEqual(["cid", "cid"]);
    await store.commit("ann", ({ record }) => record({ kind: "node-purged", id: "a" }));
    expect(await holders()).toEqual([undefined, undefined]);
  });
});

test("a catalogue that is behind the log, or is garbage, catches up", async () => {
  const folder = await folderWith("a");
  const file = join(folder, "catalogue.sqlite");
  const old = readFileSync(file);
  await using(folder, (store) => create(store, "b"));
  for (const bytes of [old, "not a database, but long enough to be taken for the header of one"]) {
    writeFileSync(file, bytes);
    expect(await using(folder, namesIn)).toEqual(["a", "b"]);
  }
});

test("a log torn anywhere in its last record opens with the records before it, and takes more", async () => {
  const folder = await folderWith("a", "b");
  const whole = readFileSync(logOf(folder));
  for (let length = whole.indexOf("\n") + 2; length < whole.length; length += 13) {
    writeFileSync(logOf(folder), whole.subarray(0, length));
    dropCatalogue(folder);
    await using(folder, (store) => create(store, "c"));
    dropCatalogue(folder);
    expect(await using(folder, namesIn)).toEqual(["a", "c"]);
  }
});

test("zeros that a power cut left at the end of the log are set aside", async () => {
  const folder = await folderWith("a");
  appendFileSync(logOf(folder), Buffer.alloc(4096));
  const [names, tornFile] = await using(folder, (store) => [namesIn(store), store.tornFile]);
  expect([names, readFileSync(tornFile)]).toEqual([["a"], Buffer.alloc(4096)]);
});

test.each([
  ["a changed byte", (text) => text.replace('"name":"a"', '"name":"x"'), /byte 0 fails its checksum/],
  ["a lost record", (text) => text.slice(text.indexOf("\n") + 1), /transaction 1 is missing/],
])("a log with %s before its end is refused and left as it is", async (_, damage, message) => {
  const folder = await folderWith("a", "b");
  const damaged = damage(readFileSync(logOf(folder), "utf8"));
  writeFileSync(logOf(folder), damaged);
  dropCatalogue(folder);
  await expect(Store.open(folder)).rejects.toThrow(message);
  expect(readFileSync(logOf(folder), "utf8")).toBe(damaged);
});

test("a log that has lost acknowledged records is refused", async () => {
  const folder = await folderWith("a", "b");
  truncateSync(logOf(folder), 10);
  await expect(Store.open(folder)).rejects.toThrow(/shorter than it has been.*backup/);
});

test("a log that the catalogue was not made from is refused and left as it is", async () => {
  const [folder, other] = [await folderWith("a"), await folderWith("a longer name")];
  const foreign = readFileSync(logOf(other));
  writeFileSync(logOf(folder), foreign);
  await expect(Store.open(folder)).rejects.toThrow(/not the log that the catalogue was made from/);
  expect(readFileSync(logOf(folder))).toEqual(foreign);
});

test("a listener that fails neither fails the transaction nor keeps it from other listeners", async () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  await using(scratchFolder(), async (store) => {
    const heard = [];
    store.subscribe(() => JSON.parse("{"));
    store.subscribe(({ sequence }) => heard.push(sequence));
    await create(store, "a");
    expect([heard, warn.mock.calls]).toEqual([[1], [[expect.any(SyntaxError)]]]);
  });
});

test("a folder is refused if it has a newer format, holds other things, or is in use", async () => {
  const [newer, foreign, busy] = [scratchFolder(), scratchFolder(), scratchFolder()];
  writeFileSync(join(newer, "format.json"), '{"format": 2}');
  writeFileSync(join(foreign, "thesis.tex"), "");
  await expect(Store.open(newer)).rejects.toThrow(/format 2.*Upgrade/);
  await expect(Store.open(foreign)).rejects.toThrow(/no Arboretum data folder/);
  await using(busy, () => expect(Store.open(busy)).rejects.toThrow(/Another Arboretum/));
});

test("a blob is named by its SHA-256, and a failed upload leaves no file", async () => {
  await using(scratchFolder(), async ({ blobs }) => {
    const content = await blobs.put([Buffer.from("ab"), Buffer.from("cde")]);
    expect(content).toMatchObject({
      blob: createHash("sha256").update("abcde").digest("hex"),
      offset: 0,
      length: 5,
    });
    expect(String(await buffer(blobs.stream({ ...content, offset: 1, length: 3 })))).toBe("bcd");
    expect(() => blobs.readSync({ ...content, blob: "0".repeat(64) })).toThrow(/is missing.*backup/);
    function* broken() {
      yield Buffer.from("half");
      throw new Error("gone");
    }
    await expect(blobs.put(broken())).rejects.toThrow("gone");
    expect(readdirSync(join(blobs.folder, "drafts"))).toEqual([]);
  });
});

test("whatever is done, and however it is batched, the log alone rebuilds the same catalogue", async () => {
  const id = fc.constantFrom("a", "b", "c", "d");
  const name = fc.oneof(id, fc.string({ unit: "grapheme", minLength: 1 }), fc.constant("line\nend"));
  const content = fc.record({ blob: fc.constant("f".repeat(64)), offset: fc.nat(), length: fc.nat() });
  const kind = fc.constant;
  const change = fc.oneof(
    fc.record({ kind: kind("node-created"), id, parent: kind(ROOT), name }),
    fc.record({ kind: kind("node-moved"), id, parent: kind(ROOT), name }),
    fc.record({ kind: kind("version-added"), id, content }),
    fc.record({ kind: fc.constantFrom("node-deleted", "node-restored"), id }),
  );
  const batches = fc.array(fc.array(fc.array(change, { maxLength: 3 }), { maxLength: 5 }), { maxLength: 5 });
  const property = fc.asyncProperty(batches, async (batches) => {
    const folder = scratchFolder();
    const before = await using(folder, async (store) => {
      // Clashing names and ids fail their transactions, which must then leave no trace.
      for (const batch of batches)
        await Promise.allSettled(
          batch.map((changes) => store.commit("ann", ({ record }) => changes.forEach(record))),
        );
      return dump(store);
    });
    dropCatalogue(folder);
    expect(await using(folder, dump)).toEqual(before);
  });
  await fc.assert(property, { seed: 1, numRuns: 40 });
});
