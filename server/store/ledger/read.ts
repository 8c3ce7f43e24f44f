// The ledger numbers the revisions of whatever lies in a project, and of what governs it. Each revision is an event.
import type { ResourceKind } from "../changes.js";
import type { Sql } from "../sql.js";
import { type Listing, type ListingPage, listResources } from "./list.js";

/** A project's own entity is reached like a resource, but is not listed, indexed or streamed as one. */
export type Kind = ResourceKind | "project-entity";

/** What a project holds. */
export const CONTENT_KINDS = ["resource", "file", "schema", "resolver", "storage", "view"] as const;
export type ContentKind = (typeof CONTENT_KINDS)[number];

export const isContent = (kind: Kind): boolean => (CONTENT_KINDS as readonly Kind[]).includes(kind);

/** Projects and organizations, and the documents that rule them. */
export const isGoverning = (kind: Kind): boolean => kind !== "project-entity" && !isContent(kind);

export type State<Details = object> = {
  readonly iri: string;
  readonly types: readonly string[];
  readonly deprecated: boolean;
  readonly tags: Readonly<Record<string, number>>;
  readonly schema?: string;
  readonly details?: Details;
  /** The entity's revision, or the file's version. */
  readonly revision?: number;
  /** Of a file: its SHA-256, or its pack's. */
  readonly blob?: string;
  /** Of a file, a project or an organization. */
  readonly name?: string;
  readonly description?: string;
  /** Of a project: its parent's id. */
  readonly organization?: string;
};

/** One revision. Times are in milliseconds since 1970, and people are user ids. */
export type LedgerEvent<Details = object> = State<Details> & {
  /** Rises through the whole ledger, with gaps. */
  readonly event: number;
  /** The id of the entity, node or document. */
  readonly key: string;
  readonly kind: Kind;
  /** Where access to it is decided: for what a project holds, that project. */
  readonly scope: string;
  /** How many events there have been of what its project holds, this one included. */
  readonly ordinal: number;
  readonly rev: number;
  /** Created, Updated, Deprecated, Undeprecated or Removed, or what its note said. */
  readonly verb: string;
  readonly facts?: object;
  readonly updatedAt: number;
  readonly updatedBy: string;
};

export type Resource<Details = object> = LedgerEvent<Details> & {
  /** Its first event. */
  readonly first: number;
  readonly createdAt: number;
  readonly createdBy: string;
};

/** Without `scopes`, of every scope. */
export type Selection = { readonly kinds: readonly Kind[]; readonly scopes?: readonly string[] };

type Row = { state: string; facts: string | null };

const COLUMNS = "events.*, first, createdAt, createdBy";
const NEWEST = `SELECT ${COLUMNS} FROM resources CROSS JOIN events USING (event)`;
const KEYED = `${NEWEST} WHERE resources.key = ?`;
const NAMED = `SELECT ${COLUMNS} FROM resources INDEXED BY resourcesByIri CROSS JOIN events USING (event)
  WHERE resources.scope = ? AND iri = ? ORDER BY first LIMIT 1`;
/** Word for word as in the partial indexes. */
const RARE = "kind NOT IN ('resource', 'file')";

function parsed<T>({ state, facts, ...row }: Row): T {
  return Object.assign(JSON.parse(state), row, facts && { facts: JSON.parse(facts) });
}

export class Ledger {
  constructor(private readonly sql: Sql) {}

  resource<Details = object>(key: string): Resource<Details> | undefined {
    return this.one(KEYED, key);
  }

  /** As `resource`, and quicker, but only for what `isGoverning`. */
  governing<Details = object>(key: string): Resource<Details> | undefined {
    return this.sql.recall(`governing ${key}`, () => {
      const found = this.resource<Details>(key);
      return found && isGoverning(found.kind) ? found : undefined;
    });
  }

  /** Only a move can bring two of one name into a project. Then the older answers to it. */
  named(scope: string, iri: string): Resource | undefined {
    return this.one(NAMED, scope, iri);
  }

  revision<Details = object>(key: string, rev: number): Resource<Details> | undefined {
    const query = `SELECT ${COLUMNS} FROM resources CROSS JOIN events INDEXED BY eventsByKey USING (key)
      WHERE key = ? AND events.rev = ? AND events.event >= first`;
    return this.one(query, key, rev);
  }

  /** Oldest first. Not for entities and files, which are many. */
  documents<Details = object>(kind: Kind, scope?: string): Resource<Details>[] {
    const where = `resources.${RARE} AND resources.kind = ? ${scope ? "AND resources.scope = ?" : ""}`;
    const query = `SELECT ${COLUMNS} FROM resources INDEXED BY rareResources CROSS JOIN events USING (event)
      WHERE ${where} ORDER BY first`;
    return this.sql.all<Row>(query, ...(scope ? [kind, scope] : [kind])).map(parsed<Resource<Details>>);
  }

  /** How many of `documents` are not deprecated. */
  countLive(kind: Kind, scope: string): number {
    const query = `SELECT count(*) AS count FROM resources INDEXED BY rareResources
      WHERE ${RARE} AND kind = ? AND scope = ? AND NOT deprecated`;
    return this.sql.get<{ count: number }>(query, kind, scope)!.count;
  }

  list(listing: Listing): ListingPage<Resource> {
    const page = listResources(this.sql, listing);
    return { ...page, results: page.results.map((key) => this.resource(key)!) };
  }

  /** The number of the last event of all, or 0. */
  head(): number {
    return this.sql.get<{ event: number | null }>("SELECT max(event) AS event FROM events")!.event ?? 0;
  }

  /** A scope's last event, or its last up to the one given. */
  lastEvent(
    scope: string,
    upTo = Number.MAX_SAFE_INTEGER,
  ): Pick<LedgerEvent, "event" | "ordinal" | "updatedAt"> | undefined {
    const query =
      "SELECT event, ordinal, updatedAt FROM events WHERE scope = ? AND event <= ? ORDER BY event DESC LIMIT 1";
    return this.sql.get(query, scope, upTo);
  }

  /** The number of the event that lies so many beyond this one, if there is one. */
  eventBeyond(after: number, count: number): number | undefined {
    const query = "SELECT event FROM events WHERE event > ? ORDER BY event LIMIT 1 OFFSET ?";
    return this.sql.get<{ event: number }>(query, after, count - 1)?.event;
  }

  /** Oldest first, from the first after the one given. */
  events(
    after: number,
    { kinds, scopes }: Selection,
    rows: number,
    upTo = Number.MAX_SAFE_INTEGER,
  ): LedgerEvent[] {
    const isRare = !kinds.includes("resource") && !kinds.includes("file");
    const [index, condition] =
      scopes?.length === 1
        ? ["INDEXED BY eventsByScope", "scope = @scopes ->> 0"]
        : [
            isRare ? "INDEXED BY rareEvents" : "NOT INDEXED",
            `${isRare ? `${RARE} AND` : ""} (@scopes IS NULL OR scope IN (SELECT value FROM json_each(@scopes)))`,
          ];
    const query = `SELECT * FROM events ${index} WHERE ${condition} AND event > @after AND event <= @upTo
      AND kind IN (SELECT value FROM json_each(@kinds)) ORDER BY event LIMIT @rows`;
    const values = {
      after,
      upTo,
      rows,
      kinds: JSON.stringify(kinds),
      scopes: scopes ? JSON.stringify(scopes) : null,
    };
    return this.sql.all<Row>(query, values).map(parsed<LedgerEvent>);
  }

  private one<T>(query: string, ...values: unknown[]): T | undefined {
    const row = this.sql.get<Row>(query, ...values);
    return row && parsed<T>(row);
  }
}
