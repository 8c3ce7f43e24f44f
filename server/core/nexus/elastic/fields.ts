import type { Analyzer } from "./analysis.js";
import { type Json, LIMITS, refuse, type Scalar } from "./input.js";

/** Each holds the whole numbers from -limit up to, but without, limit. */
export const WHOLE_TYPES: Record<string, number> = {
  long: 2 ** 63,
  integer: 2 ** 31,
  short: 2 ** 15,
  byte: 2 ** 7,
};

/** A field as a mapping spells it, without the fields below it. */
export type Definition = {
  type: string;
  dynamic?: "true" | "false" | "strict";
  date_detection?: boolean;
  enabled?: boolean;
  index?: boolean;
  doc_values?: boolean;
  ignore_above?: number;
  ignore_malformed?: boolean;
  coerce?: boolean;
  null_value?: Scalar;
  copy_to?: string[];
  analyzer?: Analyzer;
  search_analyzer?: Analyzer;
  format?: string;
  dims?: number;
};

export type Field = {
  /** Its place in the mapping, which never changes. */
  readonly ordinal: number;
  /** Dotted; empty for the document itself. */
  readonly path: string;
  /** The ordinal of the object that holds it, or of the field of which it is a multi-field. */
  readonly parent: number;
  /** The ordinal of the nearest nested object around it, or ROOT. */
  readonly level: number;
  readonly definition: Definition;
  /** Its type was guessed from a value. */
  readonly guessed?: boolean;
};

/** The ordinal of the document itself. */
export const ROOT = 0;

export const isObject = ({ definition: { type } }: Field): boolean => type === "object" || type === "nested";
export const isWhole = ({ definition }: Field): boolean => definition.type in WHOLE_TYPES;
export const holdsFractions = ({ definition: { type } }: Field): boolean =>
  type === "float" || type === "double";
export const holdsNumbers = (field: Field): boolean => isWhole(field) || holdsFractions(field);
export const holdsStrings = ({ definition: { type } }: Field): boolean =>
  type === "keyword" || type === "text";
export const pathBelow = (parent: Field, name: string): string =>
  parent.path ? `${parent.path}.${name}` : name;

/** The level of the fields below `field`. */
const levelIn = (field: Field): number => (field.definition.type === "nested" ? field.ordinal : field.level);

const RESERVED = new Set(
  "_id _index _source _routing _field_names _ignored _seq_no _version _doc_count _nested_path _tier".split(
    " ",
  ),
);
export const isReserved = (path: string): boolean => RESERVED.has(path);

/** The fields of one index. */
export class Mapping {
  readonly fields: Field[] = [];
  private readonly byPath = new Map<string, Field>();
  private readonly below: number[][] = [];

  constructor(fields: readonly Field[]) {
    for (const field of fields) this.set(field);
  }

  static of(root: Definition): Mapping {
    return new Mapping([{ ordinal: ROOT, path: "", parent: ROOT, level: ROOT, definition: root }]);
  }

  at(path: string): Field | undefined {
    return path ? this.byPath.get(path) : undefined;
  }

  childrenOf(field: Field): Field[] {
    return this.below[field.ordinal]?.map((ordinal) => this.fields[ordinal]) ?? [];
  }

  set(field: Field): Field {
    if (!this.fields[field.ordinal] && field.ordinal !== ROOT)
      (this.below[field.parent] ??= []).push(field.ordinal);
    this.byPath.set(field.path, field);
    return (this.fields[field.ordinal] = field);
  }

  add(parent: Field, name: string, definition: Definition, guessed?: boolean): Field {
    const path = pathBelow(parent, name);
    if (name.trim() === "") refuse(`The name of the field "${path}" has an empty part.`);
    if (isReserved(path)) refuse(`"${path}" is a field of the index itself. Give it another name.`);
    if (path.length > LIMITS.patternLength)
      refuse(`A field's name may have ${LIMITS.patternLength} characters at most.`);
    if (path.split(".").length > LIMITS.documentDepth)
      refuse(`The field "${path}" lies more than ${LIMITS.documentDepth} levels deep.`);
    if (this.fields.length > LIMITS.fields)
      refuse(
        `With "${path}" the mapping has more than ${LIMITS.fields} fields. List those needed, and set "dynamic" to false.`,
      );
    const ordinal = this.fields.length;
    return this.set({ ordinal, path, parent: parent.ordinal, level: levelIn(parent), definition, guessed });
  }

  /** As Elasticsearch's `_mapping` shows it. */
  describe(field = this.fields[ROOT]): Json {
    const { type, ...options } = field.definition;
    const start = field.path ? field.path.length + 1 : 0;
    const children = this.childrenOf(field).map((child) => [child.path.slice(start), this.describe(child)]);
    const implied = type === "object" && (children.length > 0 || field.ordinal === ROOT);
    return {
      ...(!implied && { type }),
      ...options,
      ...(children.length > 0 && {
        [isObject(field) ? "properties" : "fields"]: Object.fromEntries(children),
      }),
    };
  }
}
