import { isDeepStrictEqual } from "node:util";
import type { Target } from "../apply/target.js";
import type { ResourceNote } from "../changes.js";
import { defaultsOf, derive, type Derived, NODE_PREFIX } from "./derive.js";
import { isContent, isGoverning, type Kind, Ledger, type Resource, type State } from "./read.js";

/** Event numbers start anew from each transaction's, so that they survive a change in how events are derived. */
const EVENTS_PER_TRANSACTION = 1024;
const DERIVED_KINDS: readonly Kind[] = ["resource", "project-entity", "file", "project", "organization"];

type Books = Target & { readonly ledger: Ledger; next: number };
type Entry = Pick<Resource, "key" | "kind" | "scope" | "rev" | "verb" | "facts"> & { readonly state: State };

function addEvent(books: Books, { key, kind, scope, rev, verb, facts, state }: Entry): number {
  const ordinal = (books.ledger.lastEvent(scope)?.ordinal ?? 0) + (isContent(kind) ? 1 : 0);
  const said = [facts ? JSON.stringify(facts) : null, books.time, books.actor, JSON.stringify(state)];
  const row = [books.next, key, kind, scope, ordinal, rev, verb, ...said];
  books.sql.run("INSERT INTO events VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ...row);
  // The rows that go with the event are written before anything is read again.
  if (isGoverning(kind)) books.sql.memo?.forget();
  return books.next++;
}

function addRevision(books: Books, entry: Entry, before?: Resource): void {
  const { time, actor } = books;
  const { key, kind, scope, rev, state } = entry;
  const event = addEvent(books, entry);
  const listed = [
    state.iri,
    event,
    rev,
    Number(state.deprecated),
    JSON.stringify(state.types),
    state.schema ?? "",
  ];
  const stamps = [before?.createdAt ?? time, before?.createdBy ?? actor, time, actor];
  const row = [before?.first ?? event, key, kind, scope, ...listed, ...stamps];
  books.sql.run("REPLACE INTO resources VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", ...row);
}

/** Its history goes too: it was removed for good, or it now lies where other people may read it. */
function remove(books: Books, before: Resource): void {
  const { key, kind, scope, rev, iri, types, name, organization } = before;
  const column = kind === "project" || kind === "organization" ? "scope" : "key";
  const state = {
    iri,
    types,
    deprecated: true,
    tags: {},
    organization,
    name: column === "scope" ? name : undefined,
  };
  const event = addEvent(books, { key, kind, scope, rev: rev + 1, verb: "Removed", state });
  // A reader that is far behind must still learn of each project that it has left.
  const kept = column === "key" ? "AND verb != 'Removed'" : "";
  books.sql.run(`DELETE FROM events WHERE ${column} = ? AND event < ? ${kept}`, key, event);
  books.sql.run(`DELETE FROM resources WHERE ${column} = ?`, key);
}

function stateOf({ iri, types, deprecated, tags, schema, details, ...rest }: Resource): State {
  const { revision, blob, name, description, organization } = rest;
  return { iri, types, deprecated, tags, schema, details, revision, blob, name, description, organization };
}

function documentOf(key: string, before: Resource | undefined, note: ResourceNote = {}): Derived | undefined {
  const place = before ?? note.document;
  const state = {
    iri: before?.iri ?? key,
    types: note.types ?? before?.types ?? [],
    deprecated: note.deprecated ?? before?.deprecated ?? false,
  };
  return place && { kind: place.kind, scope: place.scope, state };
}

function verbFor(before: Resource | undefined, state: State): string {
  if (!before) return "Created";
  if (before.deprecated === state.deprecated) return "Updated";
  return state.deprecated ? "Deprecated" : "Undeprecated";
}

const defined = (state: State): object =>
  Object.fromEntries(Object.entries(state).filter(([, value]) => value !== undefined));

function settleOne(books: Books, key: string, note: ResourceNote | undefined): void {
  const known = books.ledger.resource(key);
  const isDocument = known ? !DERIVED_KINDS.includes(known.kind) : note?.document !== undefined;
  const now = isDocument ? documentOf(key, known, note) : derive(books.sql, key);
  const before = known?.scope === now?.scope && known?.kind === now?.kind ? known : undefined;
  if (known && !before) remove(books, known);
  if (!now) return;
  const { kind, scope } = now;
  const isNamed = known?.kind === "file" && (before || !books.ledger.named(scope, known.iri));
  const state: State = {
    ...now.state,
    iri: note?.iri ?? (isNamed && now.state.iri.startsWith(NODE_PREFIX) ? known.iri : now.state.iri),
    tags: note?.tags ?? before?.tags ?? {},
    schema: note?.schema ?? before?.schema,
    details: note?.details ?? known?.details,
  };
  if (before && !note && isDeepStrictEqual(defined(state), defined(stateOf(before)))) return;
  const [rev, verb] = [(before?.rev ?? 0) + 1, note?.verb ?? verbFor(before, state)];
  addRevision(books, { key, kind, scope, rev, verb, facts: note?.facts, state }, before);
  if (kind !== "project" || before) return;
  for (const [key, made] of defaultsOf(scope))
    addRevision(books, { ...made, key, rev: 1, verb: "Created", state: { ...made.state, tags: {} } });
}

/** Gives each resource that a transaction has changed one revision, however many changes that took. */
export function settle(target: Target): void {
  if (target.affected.size === 0) return;
  const ledger = new Ledger(target.sql);
  const next = Math.max(ledger.head() + 1, target.sequence * EVENTS_PER_TRANSACTION);
  const books = { ...target, ledger, next };
  for (const [key, note] of target.affected) settleOne(books, key, note);
}
