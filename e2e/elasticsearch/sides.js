// The two engines behind one interface. What either refuses comes back as `{refused: message}`.
import Database from "better-sqlite3";
import { randomUUID } from "node:crypto";
import { ANALYZERS } from "../../dist/core/nexus/elastic/analysis.js";
import { openSearchIndexes } from "../../dist/core/nexus/elastic/index.js";

function attempt(work) {
  try {
    return JSON.parse(JSON.stringify(work() ?? {}));
  } catch (error) {
    if (error.reason !== "invalid") throw error;
    return { refused: error.message };
  }
}

export function ourSide() {
  const indexes = openSearchIndexes(new Database(":memory:"));
  return {
    create: (name, mapping) => attempt(() => indexes.createIndex(name, mapping)),
    put: (name, documents) =>
      documents.map(([id, source]) => attempt(() => indexes.putDocument(name, id, source))),
    mapping: (name) => attempt(() => indexes.mappingOf(name)),
    search: (names, body, parameters) => attempt(() => indexes.search(names, body, parameters)),
    analyze: (analyzer, texts) => texts.map((text) => ANALYZERS[analyzer](text)),
    drop: (name) => indexes.dropIndex(name),
  };
}

const refusalOf = (error) => ({ refused: (error.caused_by ?? error.root_cause?.[0] ?? error).reason ?? "" });

function senderTo(address) {
  const { origin, pathname, username, password } = new URL(address);
  const login = Buffer.from(decodeURIComponent(`${username}:${password}`)).toString("base64");
  const headers = {
    "Content-Type": "application/json",
    ...(username && { Authorization: `Basic ${login}` }),
  };
  return async (method, path, given) => {
    const body = typeof given === "string" ? given : JSON.stringify(given);
    const response = await fetch(origin + pathname.replace(/\/$/, "") + path, { method, headers, body });
    if (![200, 400, 500].includes(response.status))
      throw new Error(`${method} ${path}: ${response.status} ${await response.text()}`);
    const answer = await response.json();
    const error = answer.error ?? answer._shards?.failures?.[0].reason;
    return error ? refusalOf(error) : answer;
  };
}

// OpenSearch 3 dropped BM25's factor k1 + 1 and the ranking of keywords. These settings bring both back.
const OLD_RANKING = { similarity: { default: { type: "LegacyBM25" } } };
const rankingKeywords = (mapping) =>
  JSON.parse(JSON.stringify(mapping), (_, value) =>
    value?.type === "keyword" ? { ...value, use_similarity: true } : value,
  );
const withoutRanking = (mapping) =>
  JSON.parse(JSON.stringify(mapping), (key, value) => (key === "use_similarity" ? undefined : value));

/** The terms of several texts, which the server analysed as one list. It leaves one place between the texts. */
function termsByText(texts, tokens) {
  let [end, next] = [0, 0];
  return texts.map(({ length }) => {
    const terms = [];
    for (end += length + 1; tokens[next]?.start_offset < end; next++) terms.push(tokens[next].token);
    return terms;
  });
}

/** Touches only indexes of its own, whose names start with a random prefix. */
export async function theirSide(address) {
  const send = senderTo(address);
  const { version } = await send("GET", "/");
  const isFork = version.distribution === "opensearch";
  const prefix = `arboretum-check-${randomUUID()}-`;
  const settings = {
    number_of_shards: 1,
    number_of_replicas: 0,
    refresh_interval: -1,
    ...(isFork && OLD_RANKING),
  };
  return {
    isFork,
    title: `${isFork ? "OpenSearch" : "Elasticsearch"} ${version.number} (Lucene ${version.lucene_version})`,
    async create(name, mapping) {
      const mappings = isFork ? rankingKeywords(mapping) : mapping;
      const answer = await send("PUT", `/${prefix}${name}`, { settings, mappings });
      return "refused" in answer ? answer : {};
    },
    async put(name, documents) {
      const lines = documents.flatMap(([_id, source]) => [{ index: { _id } }, source]);
      const body = lines.map((line) => `${JSON.stringify(line)}\n`).join("");
      const { items } = await send("POST", `/${prefix}${name}/_bulk?refresh=true`, body);
      return items.map(({ index: { error } }) => (error ? refusalOf(error) : {}));
    },
    mapping: async (name) =>
      withoutRanking((await send("GET", `/${prefix}${name}/_mapping`))[prefix + name].mappings),
    async search(names, body, parameters) {
      const path = `/${names.map((name) => prefix + name)}/_search?${new URLSearchParams(parameters)}`;
      const answer = await send("POST", path, body);
      for (const hit of answer.hits?.hits ?? []) hit._index = hit._index.slice(prefix.length);
      return answer;
    },
    analyze: async (analyzer, texts) =>
      termsByText(texts, (await send("POST", "/_analyze", { analyzer, text: texts })).tokens),
    drop: (name) => send("DELETE", `/${prefix}${name}?ignore_unavailable=true`),
  };
}
