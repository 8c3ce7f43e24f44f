import type { Database, Statement } from "better-sqlite3";
import { LRUCache } from "lru-cache";
import { sha256 } from "../../../store/sha256.js";
import { type Field, Mapping } from "./fields.js";
import type { Value } from "./values.js";

/** Changes with the tables, and with anything that decides what is put into them. */
export const SEARCH_FORMAT = 2;

// All indexes share these tables, so an empty index is one row. A `field` is a key made by fieldKey.
// - es_units: a document, followed by its nested objects; `size` counts them all.
// - es_values: the exact values. A document is also listed under ROOT with its id, a nested object under its own field
//   with its parent unit, and a text field with its length. `nth` keeps a number that a list repeats.
// - es_words: the analysed text. FTS5 serves as a store of postings that is cheap to add to; it neither splits nor ranks.
// - es_totals: how many units have a field, and how many terms they have in it, for BM25.
const SCHEMA = `
  CREATE TABLE IF NOT EXISTS es_indexes (id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, fields TEXT NOT NULL);
  CREATE TABLE IF NOT EXISTS es_units (unit INTEGER PRIMARY KEY, size INTEGER, fields TEXT, source TEXT);
  CREATE TABLE IF NOT EXISTS es_values (
    field INTEGER, value, unit INTEGER, nth INTEGER, PRIMARY KEY (field, value, unit, nth)) WITHOUT ROWID;
  CREATE TABLE IF NOT EXISTS es_totals (field INTEGER PRIMARY KEY, units INTEGER, terms INTEGER);
  CREATE VIRTUAL TABLE IF NOT EXISTS es_words USING fts5(
    words, content='', contentless_delete=1, tokenize="ascii tokenchars '_'");
  CREATE VIRTUAL TABLE IF NOT EXISTS es_postings USING fts5vocab(es_words, instance);`;

export type Index = { readonly id: number; readonly name: string; readonly mapping: Mapping };

/** The column es_units.fields: a unit's sorted values by ordinal, as es_values lists them but for vectors. */
export type Stored = Record<number, Value[]>;

export const FIELDS_PER_INDEX = 1024;
export const fieldKey = (index: Index, ordinal: number): number => index.id * FIELDS_PER_INDEX + ordinal;

/** Lucene keeps a field's length in one byte: exact up to 40, then to four binary digits. */
function lengthByte(length: number): number {
  if (length < 32) return length;
  const shift = 28 - Math.clz32(length - 24);
  return 24 + ((shift + 1) << 3) + (((length - 24) >>> shift) & 7);
}

// A row of es_words is one text field of one unit. Its id holds the field's length, so that ranking needs no look-up.
export const wordsRow = (unit: number, ordinal: number, length: number): number =>
  (unit * FIELDS_PER_INDEX + ordinal) * 256 + lengthByte(length);
export const unitOfRow = (row: number): number => Math.floor(row / (FIELDS_PER_INDEX * 256));
export function lengthOfRow(row: number): number {
  const code = (row % 256) - 24;
  return 24 + (code < 8 ? code : ((code & 7) | 8) * 2 ** ((code >> 3) - 1));
}

const SPECIAL = /[^a-z0-9\u0080-\uffff]/g;
const LONGEST_TOKEN = 10_000;

/** Spells a term so that FTS5 leaves it alone. FTS5 cuts very long tokens, so those end in a digest. */
export function tokenOf(key: number, term: string): string {
  const token = `${key}x${term.replace(SPECIAL, (letter) => `_${letter.charCodeAt(0).toString(16).padStart(2, "0")}`)}`;
  return token.length <= LONGEST_TOKEN ? token : token.slice(0, LONGEST_TOKEN) + sha256(term);
}

export const termOf = (token: string): string =>
  token
    .slice(token.indexOf("x") + 1)
    .replace(/_([0-7][0-9a-f])/g, (_, code) => String.fromCharCode(parseInt(code, 16)));

export class Tables {
  private readonly statements = new Map<string, Statement>();
  /** Keyed by the stored text, so that neither a rollback nor another connection can make an entry stale. */
  private readonly mappings = new LRUCache<string, Mapping>({
    max: 200,
    memoMethod: (fields) => new Mapping(JSON.parse(fields) as Field[]),
  });

  constructor(private readonly db: Database) {
    if (!db.readonly) db.exec(SCHEMA);
  }

  /** Rows come as lists. */
  sql<Row = unknown[]>(text: string): Statement<unknown[], Row> {
    let statement = this.statements.get(text);
    if (!statement) {
      statement = this.db.prepare(text);
      this.statements.set(text, statement.reader ? statement.raw() : statement);
    }
    return statement as Statement<unknown[], Row>;
  }

  /** Joins an open transaction without a savepoint, at each of which FTS5 would write out its buffer. */
  atomically<T>(work: () => T): T {
    return this.db.inTransaction ? work() : this.db.transaction(work)();
  }

  index(name: string): Index | undefined {
    const row = this.sql<[number, string]>("SELECT id, fields FROM es_indexes WHERE name = ?").get(name);
    return row && { id: row[0], name, mapping: this.mappings.memo(row[1]) };
  }
}
