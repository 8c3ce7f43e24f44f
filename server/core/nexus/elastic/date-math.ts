import type { DateFormat, Reading } from "./dates.js";

const DAY = 86_400_000;
const SPANS: Record<string, number> = { w: 7 * DAY, d: DAY, h: 3_600_000, H: 3_600_000, m: 60_000, s: 1000 };
const FIRST_MONDAY = 4 * DAY;
const STEP = /([+-]\d*|\/1?)([yMwdhHms])/g;

function add(instant: number, amount: number, unit: string): number {
  if (unit in SPANS) return instant + amount * SPANS[unit];
  const date = new Date(instant);
  const day = date.getUTCDate();
  date.setUTCMonth(date.getUTCMonth() + amount * (unit === "y" ? 12 : 1));
  // A month after 31 January is the last day of February.
  return date.getUTCDate() === day ? date.getTime() : date.setUTCDate(0);
}

function startOf(instant: number, unit: string): number {
  if (unit in SPANS) return Math.floor((instant - FIRST_MONDAY) / SPANS[unit]) * SPANS[unit] + FIRST_MONDAY;
  const date = new Date(startOf(instant, "d"));
  return date.setUTCMonth(unit === "y" ? 0 : date.getUTCMonth(), 1);
}

/** A date in a query: plain, or with arithmetic, as in `now-1d/d` and `2024-01-31||+1M`. */
export function instantOf(
  text: string,
  format: DateFormat,
  now: number,
  reading: Reading,
): number | undefined {
  const [, anchor, steps] = /^(now|.*?\|\|)(.*)$/.exec(text) ?? [];
  if (!anchor) return format.parse(text, reading);
  const { offset = 0, roundUp } = reading;
  const start = anchor === "now" ? now : format.parse(anchor.slice(0, -2), { offset });
  if (start === undefined || steps.replace(STEP, "") !== "") return undefined;
  let local = start + offset;
  for (const [, step, unit] of steps.matchAll(STEP)) {
    if (!step.startsWith("/")) local = add(local, Number(step.length > 1 ? step : `${step}1`), unit);
    else local = roundUp ? add(startOf(local, unit), 1, unit) - 1 : startOf(local, unit);
  }
  return Number.isFinite(local) ? local - offset : undefined;
}
