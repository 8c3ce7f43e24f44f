import { append } from "./document.js";
import { type Field, isReserved, type Mapping, ROOT } from "./fields.js";
import { LIMITS, refuse } from "./input.js";
import { fieldKey, type Index, type Stored, type Tables, termOf, tokenOf } from "./tables.js";
import type { Value } from "./values.js";

export type Bounds = { from?: Value; to?: Value; withoutFrom?: boolean; withoutTo?: boolean };

const ID: Field = { ordinal: ROOT, path: "_id", parent: ROOT, level: ROOT, definition: { type: "keyword" } };
/** SQLite sorts numbers before strings, and strings before blobs. */
const [LOWEST, HIGHEST] = [-Infinity, Buffer.alloc(1)];
export const LAST_LETTER = "\u{10ffff}";
/** Reading a unit's row costs about as much as this many entries of a scan. */
const ENTRIES_PER_ROW = 8;

/** One index, for the length of one search. Lists of numbers leave SQLite as JSON, which is far cheaper than rows. */
export class Reader {
  readonly mapping: Mapping;
  private readonly rows = new Map<number, Stored>();
  private readonly columns = new Map<number, Map<number, Value[]>>();
  private documents?: number;

  constructor(
    private readonly tables: Tables,
    readonly index: Index,
    /** When the search began, in ms since 1970. */
    readonly now: number,
  ) {
    this.mapping = index.mapping;
  }

  checkTime(): void {
    if (Date.now() - this.now > LIMITS.seconds * 1000)
      refuse(
        `The search was stopped after ${LIMITS.seconds} seconds. Use fewer or narrower clauses and aggregations.`,
      );
  }

  field(path: string): Field | undefined {
    if (path !== "_id" && isReserved(path)) refuse(`Searching by "${path}" is not supported.`);
    return path === "_id" ? ID : this.mapping.at(path);
  }

  private select<Row>(sql: string, ordinal: number, ...parameters: unknown[]): Row[] {
    this.checkTime();
    return this.tables.sql<Row>(sql).all(fieldKey(this.index, ordinal), ...parameters);
  }

  /** A unit comes once for each of its values within the bounds. */
  units(ordinal: number, { from, to, withoutFrom, withoutTo }: Bounds = {}): number[] {
    const sql = `SELECT json_group_array(unit) FROM es_values
                 WHERE field = ? AND value ${withoutFrom ? ">" : ">="} ? AND value ${withoutTo ? "<" : "<="} ?`;
    return JSON.parse(this.select<[string]>(sql, ordinal, from ?? LOWEST, to ?? HIGHEST)[0][0]);
  }

  /** The values of a field in order, each with its units, read only as far as they are asked for. */
  *walk(ordinal: number, descending: boolean, start?: Value): Generator<[Value, number[]]> {
    const [beyond, order] = descending ? ["<", "DESC"] : [">", "ASC"];
    let edge: unknown = start ?? (descending ? HIGHEST : LOWEST);
    for (let page = 1, inclusive = "="; ; page = Math.min(4 * page, 4096), inclusive = "") {
      const sql = `SELECT value, json_group_array(unit) FROM es_values WHERE field = ? AND value ${beyond}${inclusive} ?
                   GROUP BY value ORDER BY value ${order} LIMIT ${page}`;
      const rows: [Value, string][] = this.select(sql, ordinal, edge);
      for (const [value, units] of rows) yield [value, JSON.parse(units)];
      if (rows.length < page) return;
      edge = rows[page - 1][0];
    }
  }

  count(ordinal: number): number {
    return this.select<[number]>("SELECT count(*) FROM es_values WHERE field = ?", ordinal)[0][0];
  }

  totals(field: Field): { units: number; terms: number } {
    const [[units, terms] = [0, 0]] = this.select<number[]>(
      "SELECT units, terms FROM es_totals WHERE field = ?",
      field.ordinal,
    );
    return { units, terms };
  }

  /** For each occurrence of a term, its row of es_words ("doc") or its place in that row ("offset"). */
  postings(field: Field, term: string, column: "doc" | "offset"): number[] {
    this.checkTime();
    const statement = this.tables.sql<[string]>(
      `SELECT json_group_array("${column}") FROM es_postings WHERE term = ?`,
    );
    return JSON.parse(statement.all(tokenOf(fieldKey(this.index, field.ordinal), term))[0][0]);
  }

  /** The terms of a text field that start with `prefix`, each with its rows of es_words. */
  *words(field: Field, prefix: string): Generator<[string, number[]]> {
    const start = tokenOf(fieldKey(this.index, field.ordinal), prefix);
    const sql =
      "SELECT term, json_group_array(doc) FROM es_postings WHERE term >= ? AND term <= ? GROUP BY term";
    for (const [token, rows] of this.tables.sql<string[]>(sql).iterate(start, start + LAST_LETTER))
      yield [termOf(token), JSON.parse(rows)];
  }

  stored(unit: number): Stored {
    this.checkTime();
    return JSON.parse(
      this.tables.sql<[string]>("SELECT fields FROM es_units WHERE unit = ?").all(unit)[0][0],
    );
  }

  source(unit: number): string {
    return this.tables.sql<[string]>("SELECT source FROM es_units WHERE unit = ?").all(unit)[0][0];
  }

  /** Whether reading so many more rows would cost more than scanning a field. */
  private outweighsScan(wanted: number): boolean {
    const cost = (this.rows.size + wanted) * ENTRIES_PER_ROW;
    if (cost < 4096) return false;
    this.documents ??= this.count(ROOT);
    return cost > this.documents;
  }

  /** Gives the sorted values that a unit has in a field. It will be asked about `wanted` units. */
  column(ordinal: number, wanted: number): (unit: number) => readonly Value[] {
    if (!this.columns.has(ordinal) && this.outweighsScan(wanted)) {
      const scanned = new Map<number, Value[]>();
      for (const [value, units] of this.walk(ordinal, false))
        for (const unit of units) append(scanned, unit, value);
      this.columns.set(ordinal, scanned);
    }
    const column = this.columns.get(ordinal);
    if (column) return (unit) => column.get(unit) ?? [];
    return (unit) => {
      if (!this.rows.has(unit)) this.rows.set(unit, this.stored(unit));
      return this.rows.get(unit)?.[ordinal] ?? [];
    };
  }

  /** The nested objects inside `units`, at the inner end of a `chain`. */
  inside(units: readonly number[], chain: readonly number[]): readonly number[] {
    const childrenAt = (parents: readonly number[], ordinal: number): number[] =>
      parents.flatMap((parent) => this.units(ordinal, { from: parent, to: parent }));
    return chain.reduceRight(childrenAt, units);
  }

  /** The nested objects from `field` outwards, up to but without `level`. Undefined if `field` is not inside it. */
  chain(field: Field, level: number): number[] | undefined {
    if (field.ordinal === ROOT) return undefined;
    const outer = field.level === level ? [] : this.chain(this.mapping.fields[field.level], level);
    return outer && [field.ordinal, ...outer];
  }
}
