// How a folder's entries are sorted, filtered, paged and selected. All but a selection of several is in the URL.
import { useSearchParams } from "next/navigation";
import { useMemo, useState } from "react";
import { compare, containing, type Sorting, toggled } from "../../lib/order";
import { setQuery } from "../../lib/query-string";
import { type EntrySummary, typeName } from "../../lib/tree";
import { mayLeave } from "../../lib/unsaved";

type Entries = readonly EntrySummary[];

const SORT_KEYS = new Map<string, (entry: EntrySummary) => string | number>([
  ["Type", typeName],
  ["Size", ({ size }) => size],
  ["Modified", ({ modified }) => modified],
  ["Deleted", ({ deleted }) => deleted ?? ""],
]);

/** Takes entries that are in the order of their names, which settles ties. Comparing names is the slow part. */
function sorted(byName: Entries, { by, descending }: Sorting): EntrySummary[] {
  const keyOf = SORT_KEYS.get(by);
  const keyed = byName.map((entry) => ({ entry, key: keyOf?.(entry) ?? 0 }));
  const entries = keyed
    .sort((a, b) => (a.key < b.key ? -1 : Number(a.key > b.key)))
    .map(({ entry }) => entry);
  return descending ? entries.reverse() : entries;
}

const sortingIn = (query: Pick<URLSearchParams, "get">): Sorting => ({
  by: query.get("sort") ?? "Name",
  descending: query.get("order") === "descending",
});

export function useArranged(
  entries: Entries,
  isFile: (entry: EntrySummary) => boolean,
): { rows: Entries; sorting: Sorting } {
  const query = useSearchParams();
  const { by, descending } = sortingIn(query);
  const filter = query.get("filter") ?? "";
  const byName = useMemo(() => entries.toSorted((a, b) => compare(a.name, b.name)), [entries]);
  const ordered = useMemo(() => {
    const all = sorted(byName, { by, descending });
    return all.filter((entry) => !isFile(entry)).concat(all.filter(isFile));
  }, [byName, by, descending, isFile]);
  const rows = useMemo(() => {
    const matches = containing(filter);
    return ordered.filter(({ name }) => matches(name));
  }, [ordered, filter]);
  return { rows, sorting: { by, descending } };
}

export function sortBy(title: string): void {
  const { by, descending } = toggled(sortingIn(new URLSearchParams(location.search)), title);
  setQuery({ sort: by, order: descending ? "descending" : "", page: "" });
}

export type Selection = {
  /** Only those that the filter shows: nothing is done to what cannot be seen. */
  entries: Entries;
  has: (entry: EntrySummary) => boolean;
  set: (entries: Entries) => void;
  /** What a click does: `toggle` adds or removes the entry, and `range` adds all since the last click. */
  pick: (entry: EntrySummary, how: { toggle: boolean; range: boolean }) => void;
};

export function useSelection(rows: Entries): Selection {
  const inUrl = useSearchParams().get("selected");
  const [state, setState] = useState({ inUrl, names: new Set(inUrl ? [inUrl] : []), anchor: inUrl });
  // A new name in the URL, as after a rename, replaces the selection. Its absence may mean several.
  if (inUrl !== state.inUrl) setState({ ...state, inUrl, ...(inUrl && { names: new Set([inUrl]) }) });
  const { names, anchor } = state;
  const entries = useMemo(
    () => (names.size > 0 ? rows.filter(({ name }) => names.has(name)) : []),
    [rows, names],
  );
  function set(next: Entries, clicked = anchor): void {
    const isSame = next.length === 1 && entries.length === 1 && next[0] === entries[0];
    if (isSame || !mayLeave()) return;
    setState({ inUrl, names: new Set(next.map(({ name }) => name)), anchor: clicked });
    setQuery({ selected: next.length === 1 ? next[0].name : "" });
  }
  const pick: Selection["pick"] = (entry, { toggle, range }) => {
    const ends = range ? [rows.findIndex(({ name }) => name === anchor), rows.indexOf(entry)] : [-1];
    if (ends[0] >= 0)
      return set([...new Set(entries.concat(rows.slice(Math.min(...ends), Math.max(...ends) + 1)))]);
    const others = toggle ? entries.filter((other) => other !== entry) : [];
    set(toggle && names.has(entry.name) ? others : [...others, entry], entry.name);
  };
  return { entries, has: ({ name }) => names.has(name), set, pick };
}
