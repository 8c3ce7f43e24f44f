import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import {
  button,
  chooseFiles,
  confirmDialog,
  download,
  dropFiles,
  expectAccessible,
  expectColumn,
  field,
  link,
  openPage,
  signIn,
  visit,
} from "./support/browser.js";
import { scratchFolder } from "./support/cli.js";
import { testNeeding } from "./support/needs.js";
import { clientOf, sharedServer, until } from "./support/server.js";

const server = sharedServer({ flags: [] });
const test = testNeeding("chromium");
const HOSTILE = "<img src=x onerror=alert(1)> 100% #1?";

const tick = (page, name) => field(page, `Select ${name}`).click();
const expectNames = (page, names) => expectColumn(page, "Contents", 2, names);

async function submitName(page, name, action) {
  await field(page, "Name").fill(name);
  await confirmDialog(page, action);
}

test("a visitor signs in on the way to any page, sets up the frame, and is told when the session has ended", async () => {
  const page = await openPage(server);
  const scripts = [];
  page.on(
    "response",
    (response) => response.url().endsWith(".js") && scripts.push(response.text().catch(() => "")),
  );
  await page.goto("/text-search?query=cortex");
  await signIn(page, "admin", "wrong");
  await page.getByText("The username or password is wrong.").waitFor();
  await signIn(page);
  await link(page, "Cortex").waitFor();
  expect(await page.title()).toBe("Search · Arboretum");
  await page.getByText(`Arboretum ${(await server.admin.json("/about")).version}`).waitFor();
  await link(page, "Atlases").click();
  await link(page, "Example atlas (synthetic)").click();
  await link(page, "hierarchy.json").waitFor();
  await expectAccessible(page);
  expect((await Promise.all(scripts)).filter((script) => script.includes("WebGLRenderer"))).toHaveLength(0);

  await button(page, "Switch to the dark theme").click();
  await button(page, "Menu").click();
  await page.reload();
  await link(page, "hierarchy.json").waitFor();
  expect(await page.evaluate("getComputedStyle(document.body).backgroundColor")).toBe("rgb(16, 20, 19)");
  expect(await button(page, "Menu").getAttribute("aria-expanded")).toBe("false");
  await expectAccessible(page);

  const { value } = (await page.context().cookies()).find(({ name }) => name.endsWith("session-token"));
  await clientOf(server.url, `Bearer ${value}`).api("POST", "/users/current/logout");
  await field(page, "Show deleted").click();
  await link(page, "Sign in again").click();
  await signIn(page);
  await page.waitForURL(/\/browser\/Example.*\?deleted=true$/);

  await page.goto("/browser/Nowhere");
  await page.getByText("/Nowhere does not exist.").waitFor();
  expect((await page.goto("/nowhere")).status()).toBe(404);
  await page.getByText("There is no such page").waitFor();
  await expectAccessible(page);
  await link(page, "Go to the start").click();
  await button(page, "Sign out").click();
  await page.waitForURL("/login");
  expect((await page.request.get("/api/users/current")).status()).toBe(401);
  await page.goto("/login?next=/browser/../logout");
  await signIn(page);
  await page.waitForURL("/browser");
});

test("files are uploaded by button and by dropping, renamed and reverted, under names that stay text", async () => {
  const page = await visit(server, "/");
  await button(page, "New Atlas").click();
  await submitName(page, HOSTILE, "Create");
  await link(page, HOSTILE).click();
  await page.getByText("Nothing here yet.").waitFor();
  await page.reload();

  const disk = scratchFolder();
  for (const path of ["meshes/inner/pia.obj", "inputs/a/b/deep 100%.txt", "notes.txt", "a\\b.txt"]) {
    mkdirSync(join(disk, path, ".."), { recursive: true });
    writeFileSync(join(disk, path), `in ${path}`);
  }
  await chooseFiles(button(page, "Upload files"), {
    name: "notes.txt",
    mimeType: "text/plain",
    buffer: Buffer.from("<b>plain</b>"),
  });
  await link(page, "notes.txt").waitFor();
  await chooseFiles(button(page, "Upload folder"), join(disk, "meshes"));
  await link(page, "meshes").waitFor();
  await dropFiles(
    link(page, "meshes"),
    ["inputs", "notes.txt", "a\\b.txt"].map((name) => join(disk, name)),
  );
  await page.getByText("Uploaded 2 of 3 files.").waitFor();
  await expectNames(page, ["inputs", "meshes", "notes.txt"]);
  await expectAccessible(page);
  await button(page, "Close").click();
  for (const path of ["meshes/inner/pia.obj", "inputs/a/b/deep 100%.txt"])
    expect(await server.admin.text(`/${HOSTILE}/${path}`)).toBe(`in ${path}`);
  await tick(page, "meshes");
  expect((await download(link(page, "Download the selection"))).name).toBe("meshes.zip");

  await page.getByRole("cell", { name: "File", exact: true }).click();
  await button(page, "Rename").click();
  await field(page, "Name").fill("meshes");
  await button(page.getByRole("dialog"), "Rename").click();
  await page.getByText(/exists already/).waitFor();
  await submitName(page, "readme.txt", "Rename");
  await link(page, "Version history").click();
  await expectColumn(page, "Versions", 1, ["2 (current)", "1"]);
  expect(String((await download(link(page, "Download version 1"))).bytes)).toBe("<b>plain</b>");
  await expectAccessible(page);
  await button(page, "Revert to version 1").click();
  await confirmDialog(page, "Revert");
  await expectColumn(page, "Versions", 1, ["3 (current)", "2", "1"]);
  await page.getByRole("tab", { name: "Preview" }).click();
  await page.getByText("<b>plain</b>").waitFor();
});

test("an upload shows its progress, goes on between pages, and can be cancelled", async () => {
  await server.admin.mkcol("/Slow");
  const page = await visit(server, "/browser/Slow");
  const network = await page.context().newCDPSession(page);
  await network.send("Network.enable");
  await network.send("Network.emulateNetworkConditions", {
    offline: false,
    latency: 0,
    downloadThroughput: -1,
    uploadThroughput: 20_000,
  });
  await chooseFiles(button(page, "Upload files"), {
    name: "big.bin",
    mimeType: "",
    buffer: Buffer.alloc(5e6),
  });
  await page.getByText(/0 of 1 file · [\d.]+ kB of 5 MB/).waitFor();
  await link(page, "Search").click();
  await page.getByRole("heading", { name: "Search" }).waitFor();
  await expectAccessible(page);
  await button(page, "Cancel upload").click();
  await page.getByText("Cancelled. Uploaded 0 of 1 file.").waitFor();
  expect(await server.admin.list("/Slow")).toEqual([]);
});

test("entries are copied, moved where their type fits, deleted, undeleted and removed for good", async () => {
  const { admin } = server;
  for (const folder of ["/From", "/From/Cortex", "/To"]) await admin.mkcol(folder);
  for (const file of ["a.csv", "b.csv", "Cortex/c.csv"]) await admin.put(`/From/${file}`, file);
  const page = await visit(server, "/browser/From");
  await tick(page, "a.csv");
  await button(page, "Copy").click();
  await button(page, "Paste 1 item").click();
  await link(page, "a (2).csv").waitFor();

  await tick(page, "Cortex");
  await button(page, "Cut").click();
  await link(page.getByLabel("Breadcrumbs"), "Atlases").click();
  await link(page, "To").waitFor();
  expect(await button(page, "Paste 2 items").isDisabled()).toBe(true);
  await page.getByRole("row", { name: "Select To" }).getByText("Atlas").dblclick();
  await page.getByText("Nothing here yet.").waitFor();
  await button(page, "Paste 2 items").click();
  await expectNames(page, ["Cortex", "a.csv"]);
  expect(await admin.list("/From")).toEqual(["a (2).csv", "b.csv"]);

  await tick(page, "all");
  await button(page, "Delete").click();
  await confirmDialog(page, "Delete");
  expect(await admin.list("/To")).toEqual([]);
  await field(page, "Show deleted").click();
  await page.getByRole("columnheader", { name: "Deleted" }).waitFor();
  await expectAccessible(page);
  await link(page, "Cortex").click();
  await link(page, "c.csv").waitFor();
  expect(await page.getByRole("button", { name: /^(New|Upload|Edit|Rename|Delete$|Undelete)/ }).count()).toBe(
    0,
  );
  await page.goBack();
  await tick(page, "Cortex");
  await button(page, "Undelete").click();
  await until("the undeletion", async () => (await admin.list("/To")).length > 0);
  await page.getByRole("cell", { name: "File", exact: true }).click();
  await button(page, "Remove for good").click();
  await page.getByText("This cannot be undone.").waitFor();
  await confirmDialog(page, "Remove for good");
  await expectNames(page, ["Cortex"]);
  expect(await admin.text("/To/Cortex/c.csv")).toBe("Cortex/c.csv");
});

test("a folder of thousands of files is drawn a screenful at a time, and sorted, filtered and paged whole", async () => {
  await server.admin.mkcol("/Many");
  await server.admin.mkcol("/Many/zone");
  const form = new FormData();
  form.set("action", "upload_files");
  for (let number = 1; number <= 2100; number++)
    form.set(`cell ${number}`, new Blob([number === 999 ? "the largest" : ""]));
  await server.admin.ok(server.admin.dav("POST", "/Many", {}, form));
  const page = await visit(server, "/browser/Many");
  await page.getByText("1–2,101 of 2,101").waitFor();
  expect(await page.getByRole("row").count()).toBeLessThan(60);
  await link(page, "cell 2").hover();
  await page.mouse.wheel(0, 1e6);
  await link(page, "cell 2100").waitFor();

  await page.getByRole("combobox", { name: "Rows per page" }).click();
  await page.getByRole("option", { name: "5", exact: true }).click();
  await button(page, "Go to next page").click();
  await expectNames(page, ["cell 5", "cell 6", "cell 7", "cell 8", "cell 9"]);
  // The second click comes before the first has been drawn.
  await button(page, "Size").evaluate((head) => (head.click(), head.click()));
  await page.waitForURL(/sort=Size/);
  await expectNames(page, ["zone", "cell 999", "cell 2100", "cell 2099", "cell 2098"]);
  await field(page, "Filter by name").fill("999");
  await page.waitForURL(/filter=999/);
  await page.reload();
  await expectNames(page, ["cell 999", "cell 1999"]);
  await tick(page, "all");
  await page.getByText("2 selected").waitFor();
  await tick(page, "cell 1999");
  await button(page, "Delete").click();
  await confirmDialog(page, "Delete");
  await expectNames(page, ["cell 1999"]);
});

test("a private Atlas is shared for reading, and its reader gets no editing controls", async () => {
  const [guest, other] = [await server.admin.addUser("guest"), await server.admin.addUser("other")];
  await server.admin.mkcol("/Ours");
  await server.admin.put("/Ours/a.txt", "a");
  const page = await visit(server, "/browser/Ours");
  await button(page, "Share").click();
  await field(page, "Private").click();
  await field(page, "Add a person").fill("gue");
  await page.getByRole("option", { name: "guest" }).click();
  await expectAccessible(page);
  await confirmDialog(page, "Save");
  const statuses = [
    guest.dav("GET", "/Ours/a.txt"),
    guest.dav("PUT", "/Ours/a.txt"),
    other.dav("GET", "/Ours/a.txt"),
  ];
  expect((await Promise.all(statuses)).map(({ status }) => status)).toEqual([200, 403, 404]);

  await button(page, "Sign out").click();
  await signIn(page, "guest");
  await link(page, "Ours").click();
  await page.getByText("Created by").waitFor();
  expect(
    await page.getByRole("button", { name: /^(New|Upload|Edit|Rename|Delete|Share|Cut|Paste)/ }).count(),
  ).toBe(0);
  expect(await link(page, "Users").count()).toBe(0);
});
