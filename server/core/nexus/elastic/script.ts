import { choose, type Json, quoted, refuse } from "./input.js";

/** The document that a script looks at. */
export type Subject = { score: number; vector(path: string): Float32Array | undefined };

/** `whole` marks what Painless types as an integer, and so divides without a remainder. */
type Expression = { value(subject: Subject): number; whole?: boolean };

function sumOver(a: Float32Array, b: Float32Array, part: (x: number, y: number) => number): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += part(a[at], b[at]);
  return sum;
}

const dot = (a: Float32Array, b: Float32Array): number => sumOver(a, b, (x, y) => x * y);
const FUNCTIONS: Record<string, (a: Float32Array, b: Float32Array) => number> = {
  cosineSimilarity: (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)),
  dotProduct: dot,
  l1norm: (a, b) => sumOver(a, b, (x, y) => Math.abs(x - y)),
  l2norm: (a, b) => Math.sqrt(sumOver(a, b, (x, y) => (x - y) ** 2)),
};

/** From the loosest binding to the tightest. */
const OPERATORS: Record<string, (a: number, b: number) => number>[] = [
  { "==": (a, b) => Number(a === b), "!=": (a, b) => Number(a !== b) },
  { "+": (a, b) => a + b, "-": (a, b) => a - b },
  { "*": (a, b) => a * b, "/": (a, b) => a / b },
];

/** Reads the part of Painless that similarity searches use: one expression of arithmetic on vector functions. */
export class Script {
  readonly expression: Expression;
  private readonly tokens: string[];

  constructor(
    source: string,
    private readonly parameters: Json,
    private readonly place: string,
  ) {
    this.tokens = source.match(/\d+(\.\d+)?|\w+|'[^'\\]*'|"[^"\\]*"|[=!]=|\S/g) ?? [];
    this.accept("return");
    this.expression = this.conditional();
    this.accept(";");
    if (this.tokens.length > 0) this.unsupported(this.tokens[0]);
  }

  private unsupported(token: string | undefined): never {
    const names = Object.keys(FUNCTIONS).join(", ");
    refuse(
      `${this.place}: ${token ? `${quoted(token)} is not supported here` : "the script ends early"}. A script is arithmetic on _score, params and ${names}.`,
    );
  }

  private accept(token: string): boolean {
    return this.tokens[0] === token && this.tokens.shift() === token;
  }

  private expect(...tokens: string[]): void {
    for (const token of tokens) if (!this.accept(token)) this.unsupported(this.tokens[0]);
  }

  private conditional(): Expression {
    const test = this.binary(0);
    if (!this.accept("?")) return test;
    const yes = this.conditional();
    this.expect(":");
    const no = this.conditional();
    return {
      value: (subject) => (test.value(subject) ? yes : no).value(subject),
      whole: yes.whole && no.whole,
    };
  }

  private binary(rank: number): Expression {
    if (rank === OPERATORS.length) return this.operand();
    let result = this.binary(rank + 1);
    while (Object.hasOwn(OPERATORS[rank], this.tokens[0])) {
      const [sign] = this.tokens.splice(0, 1);
      const [apply, left, right] = [OPERATORS[rank][sign], result, this.binary(rank + 1)];
      const whole = left.whole && right.whole;
      if (whole && sign === "/")
        refuse(`${this.place}: dividing whole numbers is not supported. Write one as 2.0.`);
      const value: Expression["value"] = (subject) => apply(left.value(subject), right.value(subject));
      result = { value: whole ? (subject) => this.small(value(subject)) : value, whole };
    }
    return result;
  }

  /** Painless would wrap around. */
  private small(whole: number): number {
    if (whole === (whole | 0)) return whole;
    refuse(`${this.place}: ${whole} is too large for a whole number. Write one of its parts as 2.0.`);
  }

  private operand(): Expression {
    const token = this.tokens[0] ?? this.unsupported(undefined);
    if (token === "params") {
      const value = this.parameter();
      if (typeof value !== "number")
        refuse(`${this.place}: a parameter in a sum must be a number, not ${quoted(value)}.`);
      return { value: () => value, whole: Number.isInteger(value) };
    }
    if (token === "doc") {
      const path = this.field();
      this.expect(".", "size", "(", ")");
      return { value: (subject) => (subject.vector(path) ? 1 : 0), whole: true };
    }
    this.tokens.shift();
    // Painless reads 010 as octal.
    if (/^(0|[1-9]\d*)(\.\d+)?$/.test(token))
      return { value: () => Number(token), whole: !token.includes(".") };
    if (token === "_score") return { value: ({ score }) => score };
    if (token === "-") {
      const { value, whole } = this.operand();
      return { value: (subject) => -value(subject), whole };
    }
    if (token !== "(") return this.tokens[0] === "(" ? this.call(token) : this.unsupported(token);
    const inner = this.conditional();
    this.expect(")");
    return inner;
  }

  private call(name: string): Expression {
    const apply = choose(FUNCTIONS, name, "function", this.place);
    this.expect("(");
    const given = this.parameter();
    if (!Array.isArray(given) || !given.every((item) => typeof item === "number"))
      refuse(`${this.place}: the first argument of ${name} must be a list of numbers.`);
    this.expect(",");
    const [wanted, path] = [Float32Array.from(given), this.field()];
    this.expect(")");
    return {
      value: (subject) => {
        const vector =
          subject.vector(path) ?? refuse(`${this.place}: a document has no "${path}". Filter with exists.`);
        if (vector.length === wanted.length) return apply(wanted, vector);
        refuse(
          `${this.place}: the query's vector has ${wanted.length} dimensions, but "${path}" has ${vector.length}.`,
        );
      },
    };
  }

  private text(): string {
    const token = this.tokens.shift();
    return token && /^['"]./.test(token) ? token.slice(1, -1) : this.unsupported(token);
  }

  private subscript(): string {
    this.expect("[");
    const name = this.text();
    this.expect("]");
    return name;
  }

  private field(): string {
    return this.accept("doc") ? this.subscript() : this.text();
  }

  private parameter(): unknown {
    this.expect("params");
    const name = this.accept(".") ? (this.tokens.shift() ?? "") : this.subscript();
    return Object.hasOwn(this.parameters, name)
      ? this.parameters[name]
      : refuse(`${this.place}: params has no ${quoted(name)}.`);
  }
}
