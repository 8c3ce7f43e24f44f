// Gives search views and a real server the same mappings, documents and searches, and lists where they differ.
// Usage: npm run check-search -- URL [--seed 1] [--rounds 20] [--only GROUP] [--known]
import { parseArgs } from "node:util";
import { difference, searchDifference } from "./answers.js";
import { documentScenarios, mappingScenarios } from "./documents.js";
import { indexScenarios } from "./indexes.js";
import { knownAs } from "./known.js";
import { randomScenarios } from "./random.js";
import { searchScenarios } from "./searches.js";
import { ourSide, theirSide } from "./sides.js";
import { textBatches } from "./texts.js";

const { values: options, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    seed: { type: "string", default: "1" },
    rounds: { type: "string", default: "20" },
    only: { type: "string" },
    known: { type: "boolean" },
  },
});
if (positionals.length !== 1) throw new Error("Give the URL of an Elasticsearch or an OpenSearch.");
const [seed, rounds] = [Number(options.seed), Number(options.rounds)];
const sides = [ourSide(), await theirSide(positionals[0])];
const both = (method, ...given) => Promise.all(sides.map((side) => side[method](...given)));

const tally = {};
const reasons = {};

/** `input` is what both were given, and `found` how their answers differ, if they do. */
function record(what, input, found, isRefused) {
  const reason = found && knownAs(input, found, sides[1].isFork);
  const outcome = found ? (reason ? "known" : "different") : isRefused ? "both refuse" : "same";
  (tally[what] ??= { same: 0, "both refuse": 0, known: 0, different: 0 })[outcome]++;
  if (reason) reasons[reason] = (reasons[reason] ?? 0) + 1;
  if (found && (!reason || options.known))
    console.log(`${reason ?? "DIFFERENT"}: ${what} ${JSON.stringify(input).slice(0, 2000)}\n    ${found}`);
}

/** Gives the ids of the documents that only one side took, or undefined unless both took the mapping. */
async function fill(name, { mapping, documents = [] }, label) {
  const created = await both("create", name, mapping);
  record("mappings", { mapping }, difference(...created), "refused" in created[0]);
  if (created.some((answer) => "refused" in answer)) return undefined;
  if (documents.length === 0) return [];
  const [ours, theirs] = await both("put", name, documents);
  for (const [nth, [, document]] of documents.entries())
    record("documents", { label, document }, difference(ours[nth], theirs[nth]), "refused" in ours[nth]);
  return documents.filter((_, nth) => difference(ours[nth], theirs[nth])).map(([id]) => id);
}

async function compareGuesses(name, label, disputed) {
  const [ours, theirs] = (await both("mapping", name)).map(({ properties }) => properties ?? {});
  for (const field of new Set([...Object.keys(ours), ...Object.keys(theirs)]))
    if (!disputed.includes(field))
      record("guessed fields", { label, field }, difference({ is: ours[field] }, { is: theirs[field] }));
}

async function play({ label, indexes, searches = [], guesses }) {
  const names = Object.keys(indexes);
  try {
    const disputed = [];
    for (const name of names) disputed.push(await fill(name, indexes[name], label));
    if (disputed.includes(undefined)) return;
    if (guesses) await compareGuesses(names[0], label, disputed[0]);
    for (const { url, about, ...body } of searches) {
      if (disputed[0].includes(about)) continue;
      const answers = await both("search", names, body, url);
      record(
        "searches",
        { label, about, url, body },
        searchDifference(...answers, body),
        "refused" in answers[0],
      );
    }
  } finally {
    for (const name of names) await both("drop", name);
  }
}

async function analyze({ analyzer, texts }) {
  const [ours, theirs] = await both("analyze", analyzer, texts);
  for (const [nth, text] of texts.entries()) {
    const [here, there] = [ours, theirs].map((terms) => JSON.stringify(terms[nth]));
    record("analysed texts", { analyzer, text }, here === there ? undefined : `${here} here, ${there} there`);
  }
}

const GROUPS = {
  mappings: [mappingScenarios, play],
  documents: [documentScenarios, play],
  indexes: [indexScenarios, play],
  searches: [searchScenarios, play],
  random: [() => randomScenarios(seed, rounds), play],
  texts: [() => textBatches(seed, rounds), analyze],
};
if (options.only && !Object.hasOwn(GROUPS, options.only))
  throw new Error(`There is no group ${options.only}. Choose from ${Object.keys(GROUPS).join(", ")}.`);

for (const [cases, compare] of options.only ? [GROUPS[options.only]] : Object.values(GROUPS))
  for (const one of cases()) await compare(one);
console.log(`Compared with ${sides[1].title}, seed ${seed}, ${rounds} rounds`);
console.table(tally);
console.table(reasons);
process.exitCode = Object.values(tally).some(({ different }) => different > 0) ? 1 : 0;
