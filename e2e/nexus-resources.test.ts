import { Parser } from "n3";
import { expect, test } from "vitest";
import { id, nexusOf, NX, NXV } from "./support/nexus.js";
import { clientOf, sharedServer } from "./support/server.js";

const server = sharedServer();
const X = "https://x.example/";
const XSD = "http://www.w3.org/2001/XMLSchema#";
const NAMES = { base: X, vocab: `${X}terms/` };

async function start(payload = NAMES) {
  const nexus = nexusOf(server.admin);
  const project = await nexus.project(payload);
  return { nexus, project, all: `resources/${project}`, at: (name) => `resources/${project}/_/${id(name)}` };
}

test("a write answers with metadata alone, and a fetch adds the content", async () => {
  const { nexus, project, all, at } = await start();
  const { status, body } = await nexus.call("POST", all, { "@id": "oak", "@type": "Tree", height: 30 });
  const [B, self] = [`${server.url}/v1`, `${server.url}/v1/${all}/_/https:%2F%2Fx.example%2Foak`];
  expect(status).toBe(201);
  expect(body).toEqual({
    "@context": `${NX}/contexts/metadata.json`,
    "@id": `${X}oak`,
    "@type": `${X}terms/Tree`,
    _self: self,
    _project: `${B}/projects/${project}`,
    _constrainedBy: `${NX}/schemas/unconstrained.json`,
    _rev: 1,
    _deprecated: false,
    _createdAt: expect.stringMatching(/^\d{4}-.*Z$/),
    _createdBy: `${B}/realms/local/users/admin`,
    _updatedAt: body._createdAt,
    _updatedBy: body._createdBy,
    _incoming: `${self}/incoming`,
    _outgoing: `${self}/outgoing`,
  });
  const context = [{ "@base": X, "@vocab": NAMES.vocab }, body["@context"]];
  expect(await nexus.get(at("oak"))).toEqual({ ...body, "@context": context, "@type": "Tree", height: 30 });
});

test("an id is one segment, decoded once and then expanded", async () => {
  const { nexus, all, at } = await start({
    ...NAMES,
    apiMappings: [{ prefix: "my", namespace: "https://my.example/" }],
  });
  const made = async (segment) => (await nexus.put(`${all}/_/${segment}`, {}))["@id"];
  expect(await made("https:%2F%2Fx.org%2Fa%252Fb")).toBe("https://x.org/a%2Fb");
  expect(await made("my%3Aelm")).toBe("https://my.example/elm");
  expect(await made("urn:tree:ash")).toBe("urn:tree:ash");
  expect(await made("b%C3%B6k")).toBe(`${X}bök`);
  expect((await nexus.post(all, {}))["@id"]).toMatch(/^https:\/\/x.example\/[\da-f-]{36}$/);
  expect((await nexus.get(`${all}/_/defaultResolver`))["@type"]).toEqual(["Resolver", "InProject"]);
  expect(await nexus.refusal("PUT", at("a b"), {})).toBe("400 InvalidResourceId");
  expect(await nexus.refusal("PUT", at("a"), { "@id": "b" })).toBe("400 UnexpectedId");
  expect(await nexus.refusal("PUT", at("defaultResolver"), {})).toBe("409 ResourceAlreadyExists");
  expect(await nexus.refusal("GET", `${all}/_/100%`)).toBe("400 MalformedRequest");
  expect(await nexus.refusal("GET", "no/such/route")).toBe("404 ResourceNotFound");
  expect(await nexus.refusal("PATCH", at("my:elm"), {})).toBe("405 HttpMethodNotAllowed");
});

test("revisions, tags and deprecation each count, and a stale revision is a conflict", async () => {
  const { nexus, at } = await start();
  const oak = at("oak");
  await nexus.put(oak, { height: 1 });
  expect((await nexus.put(`${oak}?rev=1`, { height: 1 }))._rev).toBe(1);
  expect((await nexus.put(`${oak}?rev=1&tag=tall`, { height: 2 }))._rev).toBe(2);
  expect((await nexus.call("PUT", `${oak}?rev=1`, {})).body).toMatchObject({
    "@type": "IncorrectRev",
    provided: 1,
    expected: 2,
  });
  expect(await nexus.refusal("PUT", oak, {})).toBe("409 ResourceAlreadyExists");
  expect(await nexus.refusal("DELETE", oak)).toBe("400 MissingQueryParam");
  expect((await nexus.call("POST", `${oak}/tags?rev=2`, { tag: "young", rev: 1 })).status).toBe(201);
  expect(await nexus.refusal("POST", `${oak}/tags?rev=3`, { tag: "old", rev: 9 })).toBe(
    "404 RevisionNotFound",
  );
  expect(await nexus.delete(`${oak}?rev=3`)).toMatchObject({ _rev: 4, _deprecated: true });
  expect(await nexus.refusal("PUT", `${oak}?rev=4`, {})).toBe("400 ResourceIsDeprecated");
  await nexus.put(`${oak}/tags?rev=4`, { tag: "__proto__", rev: 4 });
  expect(await nexus.put(`${oak}/undeprecate?rev=5`)).toMatchObject({ _rev: 6, _deprecated: false });
  expect(await nexus.refusal("PUT", `${oak}/undeprecate?rev=6`)).toBe("400 ResourceIsNotDeprecated");
  await nexus.delete(`${oak}/tags/tall?rev=6`);
  expect((await nexus.get(`${oak}/tags`)).tags).toEqual([
    { rev: 1, tag: "young" },
    { rev: 4, tag: "__proto__" },
  ]);
  expect(await nexus.get(`${oak}?tag=young`)).toMatchObject({ height: 1, _rev: 1 });
  expect(await nexus.get(`${oak}?rev=4`)).toMatchObject({ height: 2, _deprecated: true });
  expect(await nexus.refusal("GET", `${oak}?tag=tall`)).toBe("404 TagNotFound");
  expect(await nexus.refusal("GET", `${oak}?tag=constructor`)).toBe("404 TagNotFound");
  expect(await nexus.refusal("GET", `${oak}?rev=1&tag=young`)).toBe("400 MalformedQueryParam");
});

test("of sixteen updates from one revision, exactly one is kept", async () => {
  const { nexus, at } = await start();
  await nexus.put(at("oak"), {});
  const answers = await Promise.all(
    Array.from({ length: 16 }, (_, by) => nexus.call("PUT", `${at("oak")}?rev=1`, { by })),
  );
  const winner = answers.findIndex(({ status }) => status === 200);
  expect(answers.filter(({ status }) => status === 409)).toHaveLength(15);
  expect(await nexus.get(at("oak"))).toMatchObject({ _rev: 2, by: winner });
});

test("the source is the text that was sent, and no number or order is lost in a fetch", async () => {
  const { nexus, at } = await start();
  const text =
    '{ "seed": 12345678901234567890, "at": [3, 1, 1], "note": null,\n "https://x.example/full": 1.50 }';
  await nexus.put(at("oak"), text);
  expect((await nexus.call("GET", `${at("oak")}/source`)).text).toBe(text);
  expect((await nexus.call("GET", at("oak"))).text).toContain("12345678901234567890");
  expect(await nexus.get(at("oak"))).toMatchObject({ "@id": `${X}oak`, at: [3, 1, 1] });
  expect(await nexus.get(`${at("oak")}/source?annotate=true`)).toMatchObject({
    "@id": `${X}oak`,
    note: null,
    _rev: 1,
  });
});

test("a whole number beyond a double comes back as it was sent: bare, or as a typed value", async () => {
  const { nexus, at } = await start();
  const typed = `{"@value":"1700000000000000003","@type":"${XSD}integer"}`;
  const fields = `"bare":[-1700000000000000001],"typed":${typed},"text":"1700000000000000005"`;
  await nexus.put(at("oak"), `{${fields},"long":{"@value":1700000000000000007,"@type":"${XSD}long"}}`);
  const fetched = (await nexus.call("GET", at("oak"))).text;
  await nexus.put(`${at("oak")}?rev=1`, fetched);
  for (const suffix of ["?rev=1", "/source", "/source?annotate=true"])
    expect((await nexus.call("GET", at("oak") + suffix)).text).toContain(fields);
  const triples = await nexus.get(at("oak"), { Accept: "application/n-triples" });
  expect(triples).toContain(`"-1700000000000000001"^^<${XSD}integer>`);
  expect(triples).toContain(`"1700000000000000007"^^<${XSD}long>`);
});

test("an update in another layout keeps the revision, and one without a body or an id is refused", async () => {
  const { nexus, all, at } = await start();
  await nexus.put(at("oak"), '{"height": 30, "age": 200}');
  expect((await nexus.put(`${at("oak")}?rev=1`, '{"age":200,"height":30}'))._rev).toBe(1);
  expect(await nexus.refusal("PUT", `${at("oak")}?rev=1`)).toBe("400 DecodingFailed");
  expect(await nexus.refusal("POST", all, { "@id": "" })).toBe("400 BlankResourceId");
  expect(await nexus.get(at("oak"))).toMatchObject({ _rev: 1, height: 30 });
});

test("a key that gives no IRI stays in the source, and gives no statement", async () => {
  const { nexus, at } = await start();
  const columns = { "µm^2": 1, "a|b": 2, "leaf area": 3, height: 4 };
  await nexus.put(at("oak"), columns);
  expect(await nexus.get(at("oak"))).toMatchObject(columns);
  const triples = await nexus.get(at("oak"), { Accept: "application/n-triples" });
  expect(triples.match(/terms\/[^>]*/g)).toEqual(["terms/height"]);
});

test("_self leads to a resource whose id starts like a mapping, and any kind's id is read with its context", async () => {
  const { nexus, project, all } = await start({ apiMappings: [{ prefix: "doi", namespace: X }] });
  const paper = (await nexus.post(all, { "@id": "doi:10.0/x", pages: 1 }))._self.split("/v1/")[1];
  await nexus.put(`${paper}?rev=1`, { pages: 2 });
  await nexus.put(`${paper}?rev=2`, { ...(await nexus.get(paper)), pages: 3 });
  expect(await nexus.delete(`${paper}?rev=3`)).toMatchObject({ "@id": "doi:10.0/x", _rev: 4 });

  const elsewhere = { "@type": "CrossProject", priority: 5, projects: [project], useCurrentCaller: true };
  const context = { "@context": { my: X }, "@id": "my:others", resourceTypes: ["my:Tree"] };
  await nexus.post(`resolvers/${project}`, { ...context, ...elsewhere });
  expect((await nexus.get(`resolvers/${project}/${id(`${X}others`)}`)).resourceTypes).toEqual([`${X}Tree`]);
});

test("a listing under _ takes the schema filter, and whoever may read no project finds none", async () => {
  const { nexus, all } = await start();
  expect((await nexus.get(`${all}/_?schema=view`))._total).toBe(2);
  expect(await nexusOf(clientOf(server.url)).get("projects")).toMatchObject({ _total: 0, _results: [] });
});

test("a fetched document can be sent back whole, as Python's client does", async () => {
  const { nexus, at } = await start();
  await nexus.put(at("oak"), { "@context": { "@vocab": X, key: "@id" }, key: `${X}oak`, height: 1 });
  const fetched = await nexus.get(at("oak"));
  await nexus.put(`${at("oak")}?rev=1`, { ...fetched, height: 2 });
  expect(await nexus.get(`${at("oak")}/source`)).toEqual({
    "@context": { "@vocab": X, key: "@id" },
    key: `${X}oak`,
    height: 2,
  });
});

test("every format says the same of a resource, of what is nested in it, and of its metadata", async () => {
  const { nexus, at } = await start();
  const leaf = { "@id": "leaf", "@type": "Leaf", colour: { "@value": "grün", "@language": "de" } };
  await nexus.put(at("oak"), { "@type": "Tree", name: 'The "old"\none', leaf, soil: { ph: 6.5 } });
  const as = (Accept) => nexus.get(at("oak"), { Accept });
  const lines = (quads) =>
    quads.map((q) => `${q.subject.id} ${q.predicate.id} ${q.object.id}`.replace(/_:\S+/g, "_"));
  const triples = lines(new Parser({ format: "N-Triples" }).parse(await as("application/n-triples")));
  expect(triples).toEqual(
    expect.arrayContaining([
      `${X}oak ${X}terms/name "The "old"\none"`,
      `${X}leaf ${X}terms/colour "grün"@de`,
      `_ ${X}terms/ph "6.5E0"^^${XSD}double`,
      `${X}oak ${NXV}rev "1"^^${XSD}integer`,
      `${X}oak ${NXV}createdBy ${server.url}/v1/realms/local/users/admin`,
    ]),
  );
  const quads = new Parser({ format: "N-Quads" }).parse(await as("application/n-quads"));
  expect(lines(quads)).toEqual(triples);
  expect(new Set(quads.map(({ graph }) => graph.id))).toEqual(new Set([`${X}oak`]));
  const dot = await as("text/vnd.graphviz");
  expect(dot).toContain(`"${X}oak" -> "The \\"old\\"\\none" [label = "${X}terms/name"]`);
  expect(dot.match(/ -> /g)).toHaveLength(triples.length);
  const [expanded, ...rest] = await nexus.get(`${at("oak")}?format=expanded`);
  expect(rest).toEqual([]);
  expect(expanded).toMatchObject({
    "@id": `${X}oak`,
    "@type": [`${X}terms/Tree`],
    [`${NXV}rev`]: [{ "@value": 1 }],
  });
  expect(await nexus.refusal("GET", at("oak"), undefined, { Accept: "image/png" })).toBe(
    "406 UnacceptedResponseContentType",
  );
});

test("a long document, which a worker reads, is stored like a short one", async () => {
  const { nexus, at } = await start();
  const parts = Array.from({ length: 2000 }, (_, index) => ({ "@id": `part${index}`, index }));
  await nexus.put(at("oak"), { parts });
  expect((await nexus.get(`${at("oak")}/outgoing`))._total).toBe(2000);
  expect(await nexus.refusal("PUT", at("elm"), { parts, "@type": 7 })).toBe("400 InvalidJsonLdFormat");
});

test.each([
  ['{"a": 1,\n "a": 2}', "DecodingFailed", /line 2.*twice/s],
  ['{"a": }', "DecodingFailed", /expected a value/],
  ['{"a": NaN}', "DecodingFailed", /NaN/],
  ["7", "DecodingFailed", /JSON object/],
  [`${'{"a":'.repeat(101)}1${"}".repeat(101)}`, "DecodingFailed", /100 levels/],
  ['{"@context": "https://schema.example/context"}', "InvalidJsonLdFormat", /never fetched from the web/],
  ['{"@context": {"a": 7}}', "InvalidJsonLdFormat", /term/],
  ['{"@id": "_:b"}', "BlankId", /blank node/],
  ['{"see": {"@id": "https://x.example/a>b"}}', "InvalidJsonLdFormat", /not an absolute IRI.*percent-encode/],
  ['{"a": {"@value": "x", "@language": "no such"}}', "InvalidJsonLdFormat", /language/],
  ['{"@type": "arb:Run"}', "InvalidJsonLdFormat", /not declared/],
  ['{"@type": "https://fairspace.nl/ontology#User"}', "InvalidResource", /Only the server/],
  ['[{"@id": "https://x.example/a"}, {"@id": "https://x.example/b"}]', "InvalidJsonLdFormat", /several/],
])("the payload %s is refused, with the cause", async (text, type, reason) => {
  const { nexus, all } = await start();
  const { status, body } = await nexus.call("POST", all, text);
  expect({ status, ...body }).toMatchObject({
    status: 400,
    "@type": type,
    reason: expect.stringMatching(reason),
  });
  expect((await nexus.get(all))._total).toBe(4);
});

test("listings filter, sort and page", async () => {
  const { nexus, project, all, at } = await start();
  const ann = nexusOf(await server.admin.addUser("ann"));
  await nexus.put(at("oak"), { "@type": ["Tree", "Old"], soil: { name: "Löss" } });
  await ann.put(`${at("elm")}?tag=t`, { "@type": "Tree" });
  await nexus.put(at("fern"), { "@type": "Plant" });
  await ann.delete(`${at("fern")}?rev=1`);
  const names = async (query, path = all) => {
    const { _results, _total } = await nexus.get(`${path}?${query}`);
    expect(_total).toBe(_results.length);
    return _results.map((one) => one["@id"].split("/").at(-1)).join(" ");
  };
  const annIri = id(`${server.url}/v1/realms/local/users/ann`);
  expect(await names("")).toBe(
    "defaultInProject diskStorageDefault defaultElasticSearchIndex defaultSparqlIndex oak elm fern",
  );
  expect(await names("type=Old&type=Plant")).toBe("oak fern");
  expect(await names(`type=Old&type=${id(`${X}terms/Tree`)}&typeOperator=and`)).toBe("oak");
  expect(await names("type=Tree&type=-Old")).toBe("elm");
  expect(await names("type=SparqlView", `views/${project}`)).toBe("defaultSparqlIndex");
  expect(await names("deprecated=True")).toBe("fern");
  expect(await names("rev=2")).toBe("fern");
  expect(await names(`createdBy=${annIri}`)).toBe("elm");
  expect(await names(`updated_by=${annIri}`)).toBe("elm fern");
  expect(await names("createdBy=nobody")).toBe("");
  expect(await names(`q=${id("LÖS")}`)).toBe("oak");
  expect(await names("q=soil")).toBe("");
  expect(await names("tag=t")).toBe("elm");
  expect(await names("id=elm")).toBe("elm");
  expect(await names(`locate=${id(`${server.url}/v1/${at(`${X}elm`)}`)}`)).toBe("elm");
  expect(await names("createdAt=*..2020-01-01T00:00:00Z")).toBe("");
  expect(await names("schema=resource&sort=-_createdAt")).toBe("fern elm oak");
  expect(await names("sort=-_rev&sort=@id", `${all}/resource`)).toBe("fern elm oak");
  expect(await names(`type=${id(`${X}terms/Old`)}`, `resources/${project.split("/")[0]}`)).toBe("oak");
  for (const query of ["size=1001", "from=10001", "rev=x", "sort=height", "deprecated=maybe", "after=[1]"])
    expect(await nexus.refusal("GET", `${all}?${query}`)).toBe("400 MalformedQueryParam");
});

test("_next leads through more than 10,000 resources, each once, while others are added", async () => {
  const { nexus, project, at } = await start();
  // Each copy doubles the files, and copies no bytes.
  await server.admin.mkcol(`/${project}/inputs`);
  await server.admin.mkcol(`/${project}/inputs/0`);
  for (let index = 0; index < 41; index++) await server.admin.put(`/${project}/inputs/0/${index}.txt`, "x");
  for (let level = 1; level <= 8; level++) {
    await server.admin.mkcol(`/${project}/inputs/${level}`);
    await server.admin.ok(
      server.admin.transfer("COPY", `/${project}/inputs/${level - 1}`, `/${project}/inputs/${level}/a`),
    );
    await server.admin.ok(
      server.admin.transfer("MOVE", `/${project}/inputs/${level - 1}`, `/${project}/inputs/${level}/b`),
    );
  }
  const seen = [];
  for (let next = `resources/${project}?size=1000&sort=-_createdAt`; next;) {
    const page = await nexus.get(next);
    seen.push(...page._results.map((one) => one["@id"]));
    await nexus.put(at(`late${seen.length}`), {});
    next = page._next?.slice(`${server.url}/v1/`.length);
  }
  expect([seen.length, new Set(seen).size]).toEqual([41 * 256 + 4, 41 * 256 + 4]);
});

test("links are listed both ways, with the path through blank nodes", async () => {
  const { nexus, at } = await start();
  await nexus.put(at("oak"), { "@type": "Tree" });
  await nexus.put(at("wood"), {
    stand: { trees: { "@list": [{ "@id": "oak" }] } },
    map: { "@id": "https://maps.example/1", "@type": "Map" },
  });
  const paths = [`${X}terms/stand`, `${X}terms/trees`];
  expect((await nexus.get(`${at("oak")}/incoming`))._results).toMatchObject([
    { "@id": `${X}wood`, paths, _rev: 1 },
  ]);
  expect((await nexus.get(`${at("wood")}/outgoing`))._results).toMatchObject([
    { "@id": "https://maps.example/1", "@type": `${X}terms/Map`, paths: `${X}terms/map` },
    { "@id": `${X}oak`, "@type": `${X}terms/Tree`, paths },
  ]);
  expect((await nexus.get(`${at("wood")}/outgoing?includeExternalLinks=false`))._total).toBe(1);
  expect((await nexus.get(`${at("wood")}/outgoing?size=1`))._next).toMatch(/from=1/);
  await nexus.put(`${at("wood")}?rev=1`, {});
  expect((await nexus.get(`${at("oak")}/incoming`))._total).toBe(0);
});
