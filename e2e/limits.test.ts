// Just past each limit of docs/limits.md, in a process with a small heap: a clear refusal, and no crash.
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { beforeAll, describe, expect, test } from "vitest";
import { arboretum, run, scratchFolder } from "./support/cli.js";
import { root } from "./support/needs.js";
import { nexusOf } from "./support/nexus.js";
import { PASSWORD, sharedServer } from "./support/server.js";

const CAPPED = { NODE_OPTIONS: "--max-old-space-size=512" };
const MIB = 1 << 20;
const nested = (depth, open, close, core = "") => open.repeat(depth) + core + close.repeat(depth);
const many = (count, textOf) => Array.from({ length: count }, (_, at) => textOf(at));

describe("a request", () => {
  const server = sharedServer({ env: { ARBORETUM_ADMIN_PASSWORD: PASSWORD, ...CAPPED } });
  const sending = (method, target, type) => (body) =>
    server.admin.send(method, target, { "Content-Type": type }, body);
  const json = sending("POST", "/api/views/", "application/json");
  const turtle = sending("PUT", "/api/metadata/", "text/turtle");
  const jsonLd = (document) =>
    sending("PUT", "/api/metadata/", "application/ld+json")(JSON.stringify(document));
  const table = sending("POST", "/api/metadata/csv?path=/A", "text/csv");
  const xml = sending("PROPFIND", "/api/webdav/A", "application/xml");
  const sparql = sending("POST", "/api/rdf/query", "application/sparql-query");
  const graphql = (query) => server.admin.api("POST", "/graphql", { query });
  const cells = (...parameters) => server.admin.send("GET", `/api/query/cells?${parameters.join("&")}`);
  const LONG = `urn:${"x".repeat(8000)}:`;

  const api = (method, target) => (body) => server.admin.api(method, target, body);
  const v1 = (method, path) => (body) =>
    server.admin.send(method, `/v1/${path}`, { "Content-Type": "application/json" }, JSON.stringify(body));
  const [resource, view, search] = ["resources/o/p", "views/o/p", "views/o/p/documents/_search"].map((path) =>
    v1("POST", path),
  );
  const project = v1("PUT", "projects/o/q");
  const searchView = (fields) => view({ "@type": "ElasticSearchView", mapping: {}, ...fields });
  const composite = (sources, projections, query = "CONSTRUCT WHERE { {resource_id} ?p ?o }") =>
    view({
      "@type": "CompositeView",
      sources: Array(sources).fill({ "@type": "ProjectEventStream" }),
      projections: Array(projections).fill({ "@type": "SparqlProjection", query }),
    });
  const form = (parts) => {
    const body = new FormData();
    for (let at = 0; at < parts - 1; at++) body.append(`f${at}`, "x");
    body.append("file", new Blob(["x"]), "a.txt");
    return server.admin.send("POST", "/v1/files/o/p", {}, body);
  };
  const text = (length) => "x".repeat(length);
  const iris = (count) => many(count, (at) => `urn:x:${at}`);
  const tooBig = (key, most) => new RegExp(`^400 .*${key}.*<=${most}\\b`);

  beforeAll(async () => {
    await server.admin.mkcol("/A");
    for (const path of ["orgs/o", "projects/o/p"]) await nexusOf(server.admin).put(path, {});
  });

  test("a project's 1,001st view is refused, until another is deprecated", async () => {
    const aggregate = { "@type": "AggregateSparqlView", views: [{ project: "o/p", viewId: "graph" }] };
    const put = async (path, body = aggregate) => (await v1("PUT", `views/o/full/${path}`)(body)).status;
    await nexusOf(server.admin).put("projects/o/full", {});
    for (let at = 0; at < 998; at++) expect(await put(`v${at}`)).toBe(201);
    expect(await put("last")).toBe(413);
    expect(await put("v1?rev=1")).toBe(200);
    expect((await server.admin.send("DELETE", "/v1/views/o/full/v0?rev=1")).status).toBe(200);
    expect(await put("last")).toBe(201);
    expect(await put("v0/undeprecate?rev=2", {})).toBe(413);
  });

  test.each([
    ["a body of over 16 MiB", () => json(" ".repeat(16 * MIB + 1)), /^413 .*16777216 bytes/],
    ["a compressed body", () => json(gzipSync(Buffer.alloc(20 * MIB))), /^400 .*gzip/],
    ["JSON nested 501 deep", () => json(nested(501, "[", "]")), /^400 .*deeper than 500/],
    ["JSON of 500,001 objects and lists", () => json(`[${"{},".repeat(5e5)}0]`), /^413 .*500000 objects/],
    [
      "Turtle nested 501 deep",
      () => turtle(`<urn:a> <urn:p> ${nested(501, "(", ")")} .`),
      /^400 .*deeper than 500/,
    ],
    [
      "Turtle of over a million statements",
      () => turtle(`<u:a> <u:p> ${"1,".repeat(1e6)}1 .`),
      /^413 .*1000000 statements/,
    ],
    [
      "Turtle with a long prefix",
      () => turtle(`@prefix : <${LONG}> . <urn:a> <urn:p> ${many(1001, (at) => `:${at}`)} .`),
      /^413 .*1000 IRIs/,
    ],
    [
      "Turtle that repeats a prefix too often",
      () => turtle(`@prefix : <${LONG.slice(0, 7000)}> . :a :p ${"1,".repeat(18_000)}1 .`),
      /^413 .*prefixes/,
    ],
    [
      "Turtle whose base keeps growing",
      () => turtle(`@base <http://a/> . ${`@base <${"b".repeat(999)}/> .`.repeat(800)}`),
      /^413 /,
    ],
    [
      "JSON-LD with a long prefix",
      () =>
        jsonLd({
          "@context": { a: LONG },
          "@graph": many(11_000, (at) => ({ "@id": `a:${at}`, "@type": "a:T" })),
        }),
      /^413 .*prefixes/,
    ],
    ["a table of 10,001 columns", () => table(`DirectoryName${",a".repeat(1e4)}`), /^400 .*10000 columns/],
    ["XML of over 1 MiB", () => xml(" ".repeat(MIB + 1)), /^413 /],
    ["XML nested 65 deep", () => xml(nested(65, "<a>", "</a>")), /^400 .*deeper than 64/],
    ["an XML entity", () => xml('<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>'), /^400 .*entity/],
    [
      "201 properties",
      () => xml(`<propfind xmlns="DAV:"><prop>${"<a/>".repeat(201)}</prop></propfind>`),
      /^413 .*200 properties/,
    ],
    ["SPARQL of over a million characters", () => sparql(`ASK {}${" ".repeat(1e6)}`), /^413 /],
    ["SPARQL nested 65 deep", () => sparql(`ASK ${nested(65, "{", "}")}`), /^400 .*deeper than 64/],
    ["GraphQL of 3,001 tokens", () => graphql(`{${"a ".repeat(2999)}}`), /^400 .*token limit/],
    ["GraphQL nested 201 deep", () => graphql(nested(201, "{a", "}")), /^400 .*depth limit/],
    [
      "GraphQL that costs too much",
      () => graphql(`{${many(9, (at) => `c${at}: cells(rows: 1000) { resources { name } }`)}}`),
      /^400 .*cost limit/,
    ],
    ["51 filters", () => cells(...many(51, () => "filter=mtype:a")), /^400 .*50 filters/],
    [
      "101 ranges",
      () => cells(`filter=${many(101, (at) => `depth:${at}`).join("+OR+")}`),
      /^400 .*100 numbers/,
    ],
    ["1,001 rows", () => cells("rows=1001"), /^400 .*1000/],
    ["a URL of over 16 KiB", () => cells(text(1 << 14)), /^431 /],
    ["1,001 rows of the audit log", api("GET", "/audit?rows=1001"), tooBig("rows", 1000)],
    [
      "a token's name of 101 characters",
      () => api("POST", "/users/current/tokens")({ name: text(101) }),
      tooBig("name", 100),
    ],
    [
      "a password of 1,001 characters",
      () => api("POST", "/users")({ username: "u", password: text(1001) }),
      /^400 .*1000 char/,
    ],
    [
      "a search of 1,001 characters",
      () => api("POST", "/search/files")({ query: text(1001) }),
      tooBig("query", 1000),
    ],
    [
      "101 filters of a view",
      () => json(JSON.stringify({ view: "Run", filters: Array(101).fill({ field: "a" }) })),
      tooBig("filters", 100),
    ],
    [
      "a lock's owner of 4,097 characters",
      () =>
        server.admin.dav(
          "LOCK",
          "/A",
          {},
          `<lockinfo><lockscope><shared/></lockscope><owner>${text(4097)}</owner></lockinfo>`,
        ),
      /^400 .*short owner/,
    ],
    [
      "properties of over 64 KiB",
      () =>
        server.admin.dav(
          "PROPPATCH",
          "/A",
          {},
          `<propertyupdate><set><prop><a>${text(1 << 16)}</a></prop></set></propertyupdate>`,
        ),
      /^413 .*64 KiB/,
    ],
    ["a payload of over 10 MiB", () => resource({ a: text(10 * MIB) }), /^413 .*10485760 bytes/],
    [
      "10,001 statements about a resource",
      () => resource({ a: many(10_001, (at) => at) }),
      /^413 .*10000 statements/,
    ],
    ["51 contexts", () => resource({ "@context": iris(51) }), /^400 .*50 contexts/],
    ["an id of 4,001 characters", () => resource({ "@id": `urn:${text(3997)}` }), /^400 .*4000 characters/],
    [
      "201 imports",
      () => v1("POST", "schemas/o/p")({ imports: iris(201), shapes: [] }),
      /^400 .*at most 200/,
    ],
    [
      "1,001 apiMappings",
      () => project({ apiMappings: Array(1001).fill({ prefix: "a", namespace: "urn:a" }) }),
      tooBig("apiMappings", 1000),
    ],
    [
      "a description of 10,001 characters",
      () => project({ description: text(10_001) }),
      tooBig("description", 10_000),
    ],
    [
      "101 projects to resolve in",
      () =>
        v1(
          "POST",
          "resolvers/o/p",
        )({ "@type": "CrossProject", priority: 5, projects: Array(101).fill("o/p") }),
      tooBig("projects", 100),
    ],
    ["101 types to list", v1("GET", `resources/o/p?${"type=a&".repeat(101)}`), /^400 .*100 times/],
    [
      "101 audiences",
      () => v1("PUT", "realms/r")({ name: "r", openIdConfig: server.url, acceptedAudiences: iris(101) }),
      tooBig("acceptedAudiences", 100),
    ],
    ["a form of 22 parts", () => form(22), /^400 .*too many parts/],
    [
      "a link's path of 1,025 characters",
      () => v1("POST", "files/o/p")({ path: text(1025) }),
      tooBig("path", 1024),
    ],
    ["6 sources", () => composite(6, 1), tooBig("sources", 5)],
    ["6 projections", () => composite(1, 6), tooBig("projections", 5)],
    ["a CONSTRUCT of 100,001 characters", () => composite(1, 1, text(100_001)), tooBig("query", 100_000)],
    [
      "21 views to aggregate",
      () =>
        view({ "@type": "AggregateSparqlView", views: Array(21).fill({ project: "o/p", viewId: "graph" }) }),
      tooBig("views", 20),
    ],
    [
      "21 steps",
      () => searchView({ pipeline: Array(21).fill({ name: "filterDeprecated" }) }),
      tooBig("pipeline", 20),
    ],
    ["1,001 types to index", () => searchView({ resourceTypes: iris(1001) }), tooBig("resourceTypes", 1000)],
    [
      "a view's SPARQL of over 1,000,000 bytes",
      () => v1("POST", "views/o/p/graph/sparql")(text(1e6)),
      /^413 .*1000000 bytes/,
    ],
    ["a _search for hit 10,001", () => search({ from: 1e4, size: 1 }), /^400 .*10000/],
    ["a _search with 33 sort keys", () => search({ sort: Array(33).fill("_score") }), /^400 .*32/],
    [
      "a _search nested 201 deep",
      () => search(JSON.parse(nested(201, '{"a":', "}", "1"))),
      /^400 .*200 objects/,
    ],
  ])("with %s is refused", async (_, send, refusal) => {
    const answer = await send();
    expect(`${answer.status} ${await answer.text()}`).toMatch(refusal);
  });

  test("with a form of 21 parts is answered", async () => {
    expect((await form(21)).status).toBe(201);
  });

  test.each([
    ["XML", () => xml(`<propfind xmlns="DAV:"><prop>${nested(62, "<a>", "</a>")}</prop></propfind>`), 207],
    ["SPARQL", () => sparql(`ASK ${nested(64, "{", "}")}`), 200],
    ["Turtle", () => turtle(`<urn:a> a <urn:T> ; <urn:p> ${nested(500, "(", ")")} .`), 204],
  ])("with %s nested just to the limit is answered", async (_, send, status) => {
    expect((await send()).status).toBe(status);
  });
});

describe("a file", () => {
  const options = { env: { ...process.env, ...CAPPED } };
  const volume = (sizes, encoding, data = "") =>
    Buffer.concat([
      Buffer.from(
        `NRRD0005\ntype: uint8\ndimension: 3\nsizes: ${sizes}\nspacings: 1 1 1\nencoding: ${encoding}\n\n`,
      ),
      Buffer.from(data),
    ]);
  /** Streams may be joined, so each of these holds 10 GB of zeros. */
  const GZIP = Buffer.concat(Array(1000).fill(gzipSync(Buffer.alloc(1e7))));
  const BZIP2 = Buffer.from(
    "425a6839314159265359d3a5dc7c004c97c010c00000080008200030cc0529a6aa4451b014451e2ee48a70a121a74bb8f8".repeat(
      1000,
    ),
    "hex",
  );

  test.each([
    [
      "gzip that expands without end",
      volume("100 100 100", "gzip", GZIP),
      /inflates beyond the 1000000 bytes/,
    ],
    [
      "bzip2 that expands without end",
      volume("100 100 100", "bzip2", BZIP2),
      /inflates beyond the 1000000 bytes/,
    ],
    ["over 4 GB of samples", volume("2000 2000 1001", "gzip"), /the limit is 4 GB/],
    ["one data file for every slice", volume("1 1 2", "raw\ndata file: LIST\na.nrrd\n./A.nrrd"), /twice/],
  ])("with %s is refused", async (_, bytes, refusal) => {
    const file = join(scratchFolder(), "a.nrrd");
    writeFileSync(file, bytes);
    expect(await arboretum(["inspect", file], options)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(refusal),
    });
  });

  test("with too much JSON or YAML, or a region query that backtracks for ever, is refused", async () => {
    const script = `
      const load = (name) => import(${JSON.stringify(join(root, "dist/engine/"))} + name);
      const [{ parseJson }, { parseYaml }, { findRegions, regionMapFromTree }] = await Promise.all(
        ["input/json.js", "input/yaml.js", "atlas/region-map.js"].map(load));
      const regions = regionMapFromTree({ id: 1, acronym: "Primary somatosensory area, barrel field, layer 5" });
      for (const read of [
        () => parseJson(Buffer.from("[".repeat(1e7)), "a"),
        () => parseYaml(Buffer.from("[".repeat(9e6)), "a"),
        () => parseYaml(Buffer.from("]".repeat(9e6)), "a"),
        () => parseYaml(Buffer.from("#".repeat(1e7 + 1)), "a"),
        () => findRegions(regions, "@^(.*)*x$"),
        () => findRegions(regions, "@" + "a".repeat(4e4)),
      ]) try { read() } catch (error) { console.log(error.name, error.message) }`;
    const { stdout, stderr } = await run(process.execPath, ["--input-type=module", "-e", script], options);
    expect(stdout.trim().split("\n"), stderr).toEqual(
      [
        "deeper than 500",
        "deeper than 100",
        "1000000 words",
        "10 MB",
        "too long to match",
        "30000 characters",
      ].map((words) => expect.stringMatching(`^InputError .*${words}`)),
    );
  });
});
