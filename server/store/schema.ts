import Database from "better-sqlite3";
import { chmodSync, rmSync } from "node:fs";
import { crc32 } from "node:zlib";
import { ROOT } from "./changes.js";
import { PLACEMENT_TABLES } from "./placements.js";

// Times are milliseconds since 1970. Columns are named as the fields of the rows that the catalogue returns.
const SCHEMA = `
  CREATE TABLE progress (sequence INTEGER NOT NULL, position INTEGER NOT NULL);
  INSERT INTO progress VALUES (0, 0);

  -- The last transaction to touch each node, entity and user, purged ones too. An index follows the log by it.
  CREATE TABLE touched (id TEXT, kind TEXT, sequence INTEGER NOT NULL, PRIMARY KEY (id, kind)) WITHOUT ROWID;
  CREATE INDEX touchedSince ON touched (sequence);

  CREATE TABLE users (id TEXT PRIMARY KEY, username TEXT NOT NULL UNIQUE, json TEXT NOT NULL);
  CREATE TABLE tokens (id TEXT PRIMARY KEY, user TEXT NOT NULL, hash TEXT NOT NULL UNIQUE, json TEXT NOT NULL);
  CREATE TABLE access (scope TEXT PRIMARY KEY, json TEXT NOT NULL);

  CREATE TABLE nodes (
    id TEXT PRIMARY KEY, parent TEXT, name TEXT NOT NULL,
    entity TEXT, type TEXT, run TEXT, packed TEXT, readOnly INTEGER NOT NULL DEFAULT 0,
    createdAt INTEGER NOT NULL, createdBy TEXT NOT NULL, modifiedAt INTEGER NOT NULL, modifiedBy TEXT NOT NULL,
    deletedAt INTEGER, deletedBy TEXT, datedAt INTEGER, properties TEXT, md5 TEXT, sha1 TEXT, placement TEXT,
    version INTEGER NOT NULL DEFAULT 0, blob TEXT, offset INTEGER NOT NULL DEFAULT 0, length INTEGER NOT NULL DEFAULT 0
  );
  CREATE UNIQUE INDEX nodesByName ON nodes (parent, name);
  CREATE INDEX typedNodes ON nodes (parent) WHERE entity IS NOT NULL;
  CREATE INDEX nodesByEntity ON nodes (entity) WHERE entity IS NOT NULL;
  INSERT INTO nodes (id, name, createdAt, createdBy, modifiedAt, modifiedBy) VALUES ('${ROOT}', '', 0, '', 0, '');
  CREATE TABLE versions (
    node TEXT, version INTEGER, blob TEXT NOT NULL, offset INTEGER NOT NULL, length INTEGER NOT NULL,
    md5 TEXT, sha1 TEXT, modifiedAt INTEGER NOT NULL, modifiedBy TEXT NOT NULL, placement TEXT,
    PRIMARY KEY (node, version)
  ) WITHOUT ROWID;

  CREATE TABLE entities (
    id TEXT PRIMARY KEY, scope TEXT NOT NULL, iri TEXT NOT NULL, type TEXT NOT NULL, revision INTEGER NOT NULL,
    createdAt INTEGER NOT NULL, createdBy TEXT NOT NULL, deletedAt INTEGER, deletedBy TEXT, UNIQUE (iri, scope)
  );
  CREATE INDEX entitiesByScope ON entities (scope);
  -- What each entity's newest revision says: an object is an IRI or, with a datatype, a literal's text.
  CREATE TABLE statements (
    entity TEXT, line INTEGER, predicate TEXT NOT NULL, object TEXT NOT NULL, datatype TEXT, PRIMARY KEY (entity, line)
  ) WITHOUT ROWID;
  CREATE INDEX statementsByObject ON statements (object, predicate);
  -- Outlasts the folders, so that an entity that has run is known for it.
  CREATE TABLE entityRuns (entity TEXT, run TEXT, PRIMARY KEY (entity, run)) WITHOUT ROWID;
  CREATE TABLE revisions (
    id TEXT, revision INTEGER, graph TEXT NOT NULL, source TEXT,
    modifiedAt INTEGER NOT NULL, modifiedBy TEXT NOT NULL, PRIMARY KEY (id, revision)
  );

  -- The ledger: a row for each revision, and one for the newest of each resource. See ledger/read.ts.
  CREATE TABLE events (
    event INTEGER PRIMARY KEY, key TEXT NOT NULL, kind TEXT NOT NULL, scope TEXT NOT NULL, ordinal INTEGER NOT NULL,
    rev INTEGER NOT NULL, verb TEXT NOT NULL, facts TEXT, updatedAt INTEGER NOT NULL, updatedBy TEXT NOT NULL,
    state TEXT NOT NULL
  );
  CREATE INDEX eventsByKey ON events (key, rev);
  CREATE INDEX eventsByScope ON events (scope, event);
  CREATE INDEX rareEvents ON events (kind, event) WHERE kind NOT IN ('resource', 'file');
  CREATE TABLE resources (
    first INTEGER PRIMARY KEY, key TEXT NOT NULL UNIQUE, kind TEXT NOT NULL, scope TEXT NOT NULL, iri TEXT NOT NULL,
    event INTEGER NOT NULL, rev INTEGER NOT NULL, deprecated INTEGER NOT NULL, types TEXT NOT NULL, schema TEXT NOT NULL,
    createdAt INTEGER NOT NULL, createdBy TEXT NOT NULL, updatedAt INTEGER NOT NULL, updatedBy TEXT NOT NULL
  );
  CREATE INDEX resourcesByIri ON resources (scope, iri);
  CREATE INDEX resourcesByAge ON resources (scope, createdAt);
  CREATE INDEX rareResources ON resources (kind, scope) WHERE kind NOT IN ('resource', 'file');

  CREATE TABLE runs (
    key INTEGER PRIMARY KEY, id TEXT NOT NULL UNIQUE, state TEXT NOT NULL, json TEXT NOT NULL, madeBy TEXT,
    done INTEGER NOT NULL DEFAULT 0, dropped INTEGER NOT NULL DEFAULT 0, modifiedAt INTEGER NOT NULL
  );
  CREATE INDEX runsByState ON runs (state);
  CREATE TABLE runNotes (run TEXT NOT NULL, time INTEGER NOT NULL, note TEXT NOT NULL);
  CREATE INDEX notesByRun ON runNotes (run);
  CREATE TABLE chunks (
    run INTEGER, chunk INTEGER, pack TEXT NOT NULL, manifest TEXT NOT NULL, placement TEXT, PRIMARY KEY (run, chunk)
  ) WITHOUT ROWID;
  CREATE TABLE cells (run INTEGER, row INTEGER, json TEXT NOT NULL, PRIMARY KEY (run, row)) WITHOUT ROWID;
  -- A row without a chunk is a folder.
  CREATE TABLE packedFiles (
    run INTEGER, folder TEXT, name TEXT, chunk INTEGER, offset INTEGER NOT NULL, length INTEGER NOT NULL,
    PRIMARY KEY (run, folder, name)
  ) WITHOUT ROWID;
  ${PLACEMENT_TABLES}
`;

function isCurrent(path: string, version: number): boolean {
  const database = new Database(path);
  try {
    return database.pragma("user_version", { simple: true }) === version;
  } catch (error) {
    if (/^SQLITE_(NOTADB|CORRUPT)/.test((error as { code?: string }).code ?? "")) return false;
    throw error;
  } finally {
    database.close();
  }
}

/**
 * Opens a database for writing. It holds nothing that the log lacks, so there is one migration for every
 * version: an outdated or unreadable one starts empty and catches up.
 */
export function openDerivedFile(path: string, schema: string): Database.Database {
  // Changes with any edit of the schema, so nobody can forget to raise it.
  const version = crc32(schema) >>> 1;
  const current = isCurrent(path, version);
  if (!current) for (const suffix of ["-wal", "-shm", ""]) rmSync(path + suffix, { force: true });
  const database = new Database(path);
  // It holds password hashes, and others may be able to enter the folder. SQLite gives its side files the same mode.
  if (!current) chmodSync(path, 0o600);
  // The log is what gets synced. After a power cut this leaves the catalogue behind it, but consistent.
  database.exec("PRAGMA journal_mode = WAL; PRAGMA synchronous = NORMAL");
  // Small writes change the same pages again and again, and a checkpoint copies each only once. But its thread
  // waits for it, and with four times the pages a write took up to 300 ms to show in a view.
  database.exec("PRAGMA cache_size = -65536; PRAGMA wal_autocheckpoint = 3000");
  if (!current) database.exec(`BEGIN; ${schema}; PRAGMA user_version = ${version}; COMMIT`);
  return database;
}

export const openCatalogueFile = (path: string): Database.Database => openDerivedFile(path, SCHEMA);
