import { LRUCache } from "lru-cache";
import { quoted, refuse } from "./input.js";

const DEFAULT_FORMAT = "strict_date_optional_time||epoch_millis";

/** `roundUp` fills a missing time of day with 23:59:59.999. `offset` (ms east of UTC) serves a text that names no zone. */
export type Reading = { roundUp?: boolean; offset?: number };

/** Instants are milliseconds since 1970. */
export type DateFormat = {
  parse(text: string, reading?: Reading): number | undefined;
  print(instant: number): string;
};

const ZONE = String.raw`(?<zone>Z|UTC|GMT|[+-]\d\d(:?\d\d(:\d\d)?)?)`;

/** ISO 8601, which may end after any part. `year` and `two` say how many digits the parts have. */
function isoShape(year: string, two: string, hasTime: boolean): RegExp {
  const time = String.raw`(T((?<HH>${two})(:(?<mm>${two})(:(?<ss>${two})([.,](?<SSS>\d{1,9}))?)?)?${ZONE}?)?)?`;
  return new RegExp(`^(?<yyyy>-?${year})(-(?<MM>${two})(-(?<dd>${two})${hasTime ? time : ""})?)?$`);
}

/** Where each part starts in an ISO 8601 text, counted from its end because a year may be longer. */
const PARTS: Record<string, number> = { yyyy: -24, MM: -19, dd: -16, HH: -13, mm: -10, ss: -7, SSS: -4 };
const LAST_INSTANT = 8.64e15;
const LARGEST_OFFSET = 18 * 3_600_000;

export function offsetOf(zone: string): number | undefined {
  if (["Z", "UTC", "GMT"].includes(zone)) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] =
    /^([+-])(\d\d)(?::?([0-5]\d)(?::([0-5]\d))?)?$/.exec(zone) ?? [];
  const size = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return size <= LARGEST_OFFSET ? Number(`${sign}1`) * size : undefined;
}

/** JavaScript pads a year with a sign to six digits, and Java to four. */
const printIso = (instant: number): string => new Date(instant).toISOString().replace(/^([+-])0{1,2}/, "$1");

function printPart(instant: number, name: string): string {
  const text = printIso(instant);
  return text.slice(name === "yyyy" ? 0 : PARTS[name], PARTS[name] + name.length);
}

function parseWith(shape: RegExp, text: string, { roundUp, offset = 0 }: Reading = {}): number | undefined {
  const parts = shape.exec(text)?.groups;
  if (!parts) return undefined;
  const [hour, minute, fraction] = roundUp ? ["23", "59", "999"] : ["00", "00", "000"];
  const { yyyy = "1970", MM = "01", dd = "01", HH = hour, mm = minute, ss = minute, SSS = fraction } = parts;
  const date = new Date(0);
  date.setUTCFullYear(Number(yyyy), Number(MM) - 1, Number(dd));
  // Date takes 30 February for a day in March.
  const exists =
    date.getUTCMonth() === Number(MM) - 1 && Number(HH) < 24 && Number(mm) < 60 && Number(ss) < 60;
  const local = date.setUTCHours(Number(HH), Number(mm), Number(ss), Number(SSS.padEnd(3, "0").slice(0, 3)));
  const east = parts.zone ? offsetOf(parts.zone) : offset;
  return exists && east !== undefined ? local - east : undefined;
}

/** A unit is 10^`digits` ms. The point is moved in the text, because 1.001 * 1000 is less than 1001. */
const epoch = (digits: number): DateFormat => ({
  parse(text, { roundUp } = {}) {
    const instant = /^-?\d+(\.\d+)?$/.test(text) ? Math.floor(Number(`${text}e${digits}`)) : NaN;
    if (!(Math.abs(instant) < LAST_INSTANT)) return undefined;
    return roundUp && !text.includes(".") ? instant + 10 ** digits - 1 : instant;
  },
  print: (instant) => String(instant / 10 ** digits),
});

function patterned(pattern: string): DateFormat {
  const pieces: string[] = pattern.match(/yyyy|MM|dd|HH|mm|ss|SSS|'T'|[-/:. ]/g) ?? [];
  const parts = pieces.filter((piece) => piece in PARTS);
  if (pieces.join("") !== pattern || parts.length === 0 || new Set(parts).size < parts.length)
    refuse(
      `The date format ${quoted(pattern)} is not supported. Use ${Object.keys(NAMED).join(", ")}, or a pattern of ${Object.keys(PARTS).join(", ")}.`,
    );
  const spell = (part: (name: string) => string, literal: (text: string) => string): string =>
    pieces.map((piece) => (piece in PARTS ? part(piece) : literal(piece.replaceAll("'", "")))).join("");
  const source = spell(
    (name) => `(?<${name}>\\d{${name.length}})`,
    (text) => `[${text}]`,
  );
  const shape = new RegExp(`^${source}$`);
  return {
    parse: (text, reading) => parseWith(shape, text, reading),
    print: (instant) => spell((name) => printPart(instant, name), String),
  };
}

const shaped = (shape: RegExp, print: DateFormat["print"]): DateFormat => ({
  parse: (text, reading) => parseWith(shape, text, reading),
  print,
});
const day = patterned("yyyy-MM-dd");
const NAMED: Record<string, DateFormat> = {
  strict_date_optional_time: shaped(isoShape("\\d{4}", "\\d\\d", true), printIso),
  date_optional_time: shaped(isoShape("\\d{1,5}", "\\d\\d?", true), printIso),
  strict_date: day,
  date: shaped(isoShape("\\d{1,5}", "\\d\\d?", false), day.print),
  epoch_millis: epoch(0),
  epoch_second: epoch(3),
};

const formats = new LRUCache<string, DateFormat>({
  max: 100,
  memoMethod(names) {
    const all = names.split("||").map((name) => (Object.hasOwn(NAMED, name) ? NAMED[name] : patterned(name)));
    return {
      parse: (text, reading) =>
        all.reduce<number | undefined>((found, format) => found ?? format.parse(text, reading), undefined),
      print: all[0].print,
    };
  },
});

/** Formats joined by `||` are tried in turn, and the first one prints. */
export const dateFormat = (names = DEFAULT_FORMAT): DateFormat => formats.memo(names);
