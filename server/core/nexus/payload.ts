import { parseJsonText } from "../../engine/input/json.js";
import { InputError } from "../../engine/input/problems.js";
import { decodeLabelledText } from "../../engine/input/text.js";
import { isMetadataContext, METADATA_KEYS } from "./contexts.js";
import { invalid } from "./rejection.js";
import { isJson, type Json } from "./terms.js";
import { jsonText, mayHoldLongNumber, parseSource } from "./whole-numbers.js";

/** A request's JSON, and the text to give back as its source. */
export type Payload = { readonly json: Json | unknown[]; readonly text: string };

export const MAX_PAYLOAD_BYTES = 10 << 20;
/** The JSON-LD library recurses several calls deep for each level. */
const MAX_DEPTH = 100;
const NAME = "The request's body";

function checkValues(value: unknown, depth = 0): void {
  if (typeof value === "number" && !Number.isFinite(value))
    throw invalid(
      "DecodingFailed",
      `${NAME} holds ${value}, which JSON has no number for. Send it as a string.`,
    );
  if (!(value instanceof Object)) return;
  if (depth >= MAX_DEPTH)
    throw invalid("DecodingFailed", `${NAME} nests deeper than ${MAX_DEPTH} levels, the limit.`);
  for (const inner of Object.values(value)) checkValues(inner, depth + 1);
}

/** Clients send back what they fetched. What the server added then is no part of the resource. */
function withoutMetadata(json: Json): Json {
  const contexts = [json["@context"] ?? []].flat();
  const own = contexts.filter((context) => !isMetadataContext(context));
  const entries = Object.entries(json).filter(([key]) => !METADATA_KEYS.has(key));
  if (own.length === contexts.length && entries.length === Object.keys(json).length) return json;
  const { "@context": _, ...rest } = Object.fromEntries(entries);
  return own.length === 0 ? rest : { "@context": own.length === 1 ? own[0] : own, ...rest };
}

export function readPayload(bytes: Uint8Array): Payload {
  try {
    const text = decodeLabelledText(bytes, NAME);
    const parsed = parseJsonText(text, NAME);
    if (!(parsed instanceof Object)) throw invalid("DecodingFailed", `${NAME} must be a JSON object.`);
    checkValues(parsed);
    const sent = (mayHoldLongNumber(text) ? parseSource(text) : parsed) as Payload["json"];
    const json = isJson(sent) ? withoutMetadata(sent) : sent;
    return { json, text: json === sent ? text : jsonText(json) };
  } catch (error) {
    throw error instanceof InputError ? invalid("DecodingFailed", error.message) : error;
  }
}
