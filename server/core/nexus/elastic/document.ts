import { ANALYZERS } from "./analysis.js";
import { type Field, holdsNumbers, isObject, isReserved, Mapping, pathBelow, ROOT } from "./fields.js";
import { addGuessed, admits, needsWidening } from "./guess.js";
import { checkNesting, isJson, type Json, LIMITS, refuse, type Scalar } from "./input.js";
import { checkTerm, packVector, storedValue, unfit, UnfitValue, type Value } from "./values.js";

/** What a query matches: a document, or one nested object in it. The maps are keyed by the fields' ordinals. */
export type Unit = {
  readonly level: number;
  readonly parent?: Unit;
  readonly values: Map<number, Value[]>;
  /** The terms of each value of a text field. */
  readonly texts: Map<number, string[][]>;
};

export function append<K, V>(map: Map<K, V[]>, key: K, value: V): void {
  const list = map.get(key);
  if (list) list.push(value);
  else map.set(key, [value]);
}

const isBlankNumber = (field: Field, given: unknown): boolean =>
  given === "" && holdsNumbers(field) && field.definition.coerce !== false;

/** Takes a document apart. The mapping that it was given stays as it is: `mapping` is a copy once a field is added. */
export class Dissection {
  readonly units: Unit[] = [];
  mapping: Mapping;

  constructor(
    private readonly original: Mapping,
    source: Json,
  ) {
    this.mapping = original;
    checkNesting(source, "The document");
    const reserved = Object.keys(source).find(isReserved);
    if (reserved) refuse(`"${reserved}" is a field of the index itself, and cannot be in a document.`);
    this.object(original.fields[ROOT], source, this.open(ROOT));
  }

  private editable(): Mapping {
    return this.mapping === this.original ? (this.mapping = new Mapping(this.original.fields)) : this.mapping;
  }

  private open(level: number, parent?: Unit): Unit {
    if (this.units.length > LIMITS.nestedObjects)
      refuse(`The document has more than ${LIMITS.nestedObjects} nested objects.`);
    this.units.push({ level, parent, values: new Map(), texts: new Map() });
    return this.units[this.units.length - 1];
  }

  private object(field: Field, object: Json, unit: Unit, copied = false): void {
    if (field.definition.enabled === false) return;
    for (const [key, value] of Object.entries(object)) {
      const dot = key.indexOf(".");
      if (dot < 0) this.member(field, key, value, unit, copied);
      else this.member(field, key.slice(0, dot), { [key.slice(dot + 1)]: value }, unit, copied);
    }
  }

  private member(parent: Field, name: string, value: unknown, unit: Unit, copied: boolean): void {
    let field = this.mapping.at(pathBelow(parent, name));
    if (!field && !admits(this.mapping, parent, name)) return;
    if (Array.isArray(value) && field?.definition.type !== "dense_vector")
      return value.forEach((item) => this.member(parent, name, item, unit, copied));
    if (value === undefined || (value === null && (!field || isObject(field)))) return;
    field ??= addGuessed(this.editable(), parent, name, value);
    if (field.definition.enabled === false) return;
    if (!isObject(field)) return this.leaf(field, value, unit, copied);
    if (!isJson(value)) unfit(field, value);
    this.object(
      field,
      value,
      field.definition.type === "nested" ? this.open(field.ordinal, unit) : unit,
      copied,
    );
  }

  /** A null goes on to multi-fields and copies, each of which may have a `null_value` of its own. */
  private leaf(field: Field, given: unknown, unit: Unit, copied: boolean): void {
    const value = given === null || isBlankNumber(field, given) ? field.definition.null_value : given;
    if (needsWidening(field, value))
      field = this.editable().set({ ...field, definition: { type: "double" } });
    if (value !== undefined) this.value(field, value, unit);
    for (const multiField of this.mapping.childrenOf(field)) this.leaf(multiField, given, unit, true);
    if (!copied) for (const path of field.definition.copy_to ?? []) this.copy(path, given, unit);
  }

  private value(field: Field, value: unknown, unit: Unit): void {
    if (field.definition.type === "dense_vector") this.vector(field, value, unit);
    else if (typeof value === "object") unfit(field, value);
    else this.scalar(field, value as Scalar, unit);
  }

  private copy(path: string, value: unknown, from: Unit): void {
    const inside = (unit: Unit): boolean => path.startsWith(`${this.mapping.fields[unit.level].path}.`);
    let unit = from;
    while (unit.parent && !inside(unit)) unit = unit.parent;
    const level = this.mapping.fields[unit.level];
    this.object(level, { [unit.parent ? path.slice(level.path.length + 1) : path]: value }, unit, true);
  }

  private scalar(field: Field, given: Scalar, unit: Unit): void {
    const { type, analyzer = "standard", ignore_above = Infinity, ignore_malformed } = field.definition;
    if (type === "text") {
      const terms = ANALYZERS[analyzer](String(given));
      if (analyzer === "keyword") checkTerm(field, terms[0]);
      return append(unit.texts, field.ordinal, terms);
    }
    if (String(given).length > ignore_above) return;
    try {
      const value = storedValue(field, given);
      checkTerm(field, value);
      append(unit.values, field.ordinal, value);
    } catch (error) {
      if (!(ignore_malformed && error instanceof UnfitValue)) throw error;
    }
  }

  private vector(field: Field, given: unknown, unit: Unit): void {
    const isNumber = (item: unknown): boolean =>
      typeof item === "number" && Number.isFinite(Math.fround(item));
    if (!Array.isArray(given) || !given.every(isNumber) || unit.values.has(field.ordinal))
      unfit(field, given);
    const { dims = Math.max(1, Math.min(given.length, LIMITS.dimensions)) } = field.definition;
    if (given.length !== dims)
      refuse(`The vector "${field.path}" has ${given.length} dimensions instead of ${dims}.`);
    if (!field.definition.dims) this.editable().set({ ...field, definition: { ...field.definition, dims } });
    append(unit.values, field.ordinal, packVector(given));
  }
}
