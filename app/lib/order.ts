const collator = new Intl.Collator(undefined, { numeric: true });

/** As people expect: "cell 9" before "cell 10", whatever the case. */
export const compare = (a: string | number, b: string | number): number =>
  typeof a === "number" && typeof b === "number" ? a - b : collator.compare(String(a), String(b));

export type Sorting = { by: string; descending: boolean };

/** After a click on a column's head: ascending, unless it was that already. */
export const toggled = (sorting: Sorting | undefined, by: string): Sorting => ({
  by,
  descending: sorting?.by === by && !sorting.descending,
});

/** Tests for a part of a text, in any case. */
export function containing(part: string): (text: string) => boolean {
  const wanted = part.trim().toLowerCase();
  return (text) => text.toLowerCase().includes(wanted);
}
