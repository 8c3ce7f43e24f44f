import { z } from "zod";
import { type Analyzer, ANALYZERS } from "./analysis.js";
import { dateFormat } from "./dates.js";
import { type Definition, type Field, isObject, Mapping, pathBelow, ROOT } from "./fields.js";
import {
  checkNesting,
  choose,
  count,
  flag,
  isJson,
  type Json,
  json,
  LIMITS,
  listOf,
  pattern,
  read,
  refuse,
  type Scalar,
  scalar,
} from "./input.js";
import { comparable, storedValue, unfit } from "./values.js";

const options = (shape: z.ZodRawShape): z.ZodType<Json> => z.strictObject(shape).partial();

const analyzer = z.enum(Object.keys(ANALYZERS) as Analyzer[]);
const dynamic = z.preprocess(
  (value) => (typeof value === "boolean" ? String(value) : value),
  z.enum(["true", "false", "strict"]),
);
const container = { dynamic, enabled: flag, properties: json };
const leaf = {
  index: flag,
  store: flag,
  meta: z.record(z.string(), z.string()),
  fields: json,
  copy_to: z.preprocess(listOf, z.array(pattern).max(LIMITS.fields)),
};
const exact = {
  ...leaf,
  doc_values: flag,
  null_value: scalar.nullable().transform((value) => value ?? undefined),
};
const numeric = options({ ...exact, coerce: flag, ignore_malformed: flag });

const DOCUMENT = options({ ...container, date_detection: flag, _meta: json });
const TYPES = {
  keyword: options({ ...exact, ignore_above: count, eager_global_ordinals: flag }),
  text: options({ ...leaf, analyzer, search_analyzer: analyzer }),
  long: numeric,
  integer: numeric,
  short: numeric,
  byte: numeric,
  double: numeric,
  float: numeric,
  date: options({ ...exact, format: pattern, ignore_malformed: flag }),
  boolean: options({ ...exact, ignore_malformed: flag }),
  object: options(container),
  nested: options(container),
  dense_vector: options({
    dims: count.pipe(z.number().min(1).max(LIMITS.dimensions)),
    // These two only serve knn searches, which are refused.
    index: flag,
    similarity: z.string(),
  }),
};

function checkNullValue(field: Field, given: Scalar): void {
  if (storedValue(field, given) !== comparable(field, given)) unfit(field, given);
}

function define(mapping: Mapping, parent: Field, name: string, given: unknown, place: string): void {
  const { type = "object", ...rest } = read(json, given, place);
  const { properties, fields, ...chosen } = read(
    choose(TYPES, read(pattern, type, `${place}.type`), "field type", place),
    rest,
    place,
  );
  const definition = { type, ...chosen } as Definition;
  const known = mapping.at(pathBelow(parent, name));
  if (known && !(isObject(known) && type === "object" && Object.keys(chosen).length === 0))
    refuse(`${place}: the field "${known.path}" is defined twice.`);
  const field = known ?? mapping.add(parent, name, definition);
  if (!isObject(parent) && (isObject(field) || name.includes(".") || definition.copy_to))
    refuse(`${place}: a multi-field cannot be an object, have a dot in its name, or use copy_to.`);
  if (type === "date") dateFormat(definition.format);
  if (definition.null_value !== undefined) checkNullValue(field, definition.null_value);
  defineAll(mapping, field, properties, `${place}.properties`);
  for (const [inner, value] of Object.entries(fields ?? {}))
    define(mapping, field, inner, value, `${place}.fields.${inner}`);
}

function defineAll(mapping: Mapping, parent: Field, properties: unknown, place: string): void {
  // "a" comes before "a.b", which is short for a field b in the object a.
  const entries = Object.entries(properties ?? {}).sort(
    ([a], [b]) => a.split(".").length - b.split(".").length,
  );
  for (const [dotted, given] of entries) {
    const [name, ...rest] = dotted.split(".");
    const known = mapping.at(pathBelow(parent, name));
    if (rest.length === 0) define(mapping, parent, name, given, `${place}.${name}`);
    else if (known && !isObject(known)) refuse(`${place}.${dotted}: "${known.path}" is not an object.`);
    else
      defineAll(
        mapping,
        known ?? mapping.add(parent, name, { type: "object" }),
        { [rest.join(".")]: given },
        place,
      );
  }
}

/** The level of the field at `path`, also if a document has yet to add it. */
function levelAt(mapping: Mapping, path: string): number {
  const steps = path.split(".", LIMITS.documentDepth);
  const around = steps.map((_, depth) => mapping.at(steps.slice(0, depth).join(".")));
  return around.findLast((field) => field?.definition.type === "nested")?.ordinal ?? ROOT;
}

function checkCopies(mapping: Mapping, field: Field): void {
  for (const path of field.definition.copy_to ?? []) {
    const target = mapping.at(path);
    const wanted = target?.level ?? levelAt(mapping, path);
    let level = field.level;
    while (level !== wanted && level !== ROOT) level = mapping.fields[level].level;
    if (level !== wanted || (target && (isObject(target) || !isObject(mapping.fields[target.parent]))))
      refuse(
        `mapping: "${field.path}" cannot be copied to "${path}", which is an object, a multi-field, or in another nested object.`,
      );
  }
}

/** These tune a cluster and change no answer. */
const IDLE_SETTINGS = [
  "number_of_shards",
  "number_of_replicas",
  "auto_expand_replicas",
  "refresh_interval",
  "codec",
];

function checkSettings(settings: Json, prefix: string): void {
  for (const [key, value] of Object.entries(settings)) {
    const name = prefix + key;
    if (isJson(value) && name.split(".").length < 4) checkSettings(value, `${name}.`);
    else if (!IDLE_SETTINGS.includes(name.replace(/^index\./, "")))
      refuse(`settings: "${name}" is not supported. Only these are accepted: ${IDLE_SETTINGS.join(", ")}.`);
  }
}

export function readMapping(given: unknown, settings?: unknown): Mapping {
  checkNesting(given, "The mapping");
  checkSettings(read(json, settings ?? {}, "settings"), "");
  const { properties, ...chosen } = read(DOCUMENT, given, "mapping");
  const mapping = Mapping.of({ type: "object", ...chosen });
  defineAll(mapping, mapping.fields[ROOT], properties, "mapping.properties");
  for (const field of mapping.fields) checkCopies(mapping, field);
  return mapping;
}
