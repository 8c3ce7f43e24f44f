import { randomUUID } from "node:crypto";
import { InputError, type Problem } from "./problems.js";
import { countLineFeeds, decodeLabelledText, quoted } from "./text.js";

const MAX_DEPTH = 500;
/** Text that was copied from a web page is indented with these. */
const NO_BREAK_SPACE = 0xa0;
const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const SLIPS: [RegExp, string][] = [
  [/^(\/[/*]|#)/, " JSON has no comments."],
  [/^['‘“„]/, ' Write quotes as ".'],
  [/^(True|False|None)\b/, " Write true, false or null."],
];
const WORDS = Object.entries({ NaN, null: null, true: true, false: false, Infinity, "-Infinity": -Infinity });

/**
 * JSON as Python writes it, with bare `NaN`, `Infinity` and `-Infinity`. A repeated key is an error, unless
 * `warnings` is given: then it is noted there and, as in Python, its last value counts.
 */
export function parseJson(bytes: Uint8Array, file: string, warnings?: Problem[]): unknown {
  return parseJsonText(decodeLabelledText(bytes, file), file, warnings);
}

/** As `parseJson`, for what `decodeLabelledText` has given. */
export const parseJsonText = (text: string, file: string, warnings?: Problem[]): unknown =>
  new JsonParser(text, file, warnings).document();

/** JSON indented by four, with bare `NaN` and `Infinity`. A short list of numbers, such as a bar, stays on one line. */
export function encodeJson(value: object): Uint8Array {
  // The mark is random so that no text of the user's can pass for it.
  const mark = randomUUID();
  const isNumber = (item: unknown) => typeof item === "number";
  const marked = (_: string, item: unknown) => {
    if (Array.isArray(item) && item.length <= 8 && item.every(isNumber)) return `${mark}[${item.join(", ")}]`;
    return isNumber(item) && !Number.isFinite(item) ? mark + item : item;
  };
  return Buffer.from(
    `${JSON.stringify(value, marked, 4).replace(new RegExp(`"${mark}([^"]*)"`, "g"), "$1")}\n`,
  );
}

/** `JSON.parse` refuses NaN, hides repeated keys, and often does not say where an error is. */
class JsonParser {
  private at = 0;
  private counted = { at: 0, line: 1 };

  constructor(
    private readonly text: string,
    private readonly file: string,
    private readonly warnings?: Problem[],
  ) {}

  document(): unknown {
    const value = this.value(0);
    if (this.next() !== undefined) this.expected("the end of the file");
    return value;
  }

  private value(depth: number): unknown {
    if (depth > MAX_DEPTH)
      throw new InputError(this.problem(`nests deeper than ${MAX_DEPTH} levels, the limit.`));
    if (this.take("[")) return this.array(depth + 1);
    if (this.take("{")) return this.object(depth + 1);
    return this.next() === '"' ? this.string() : this.literal();
  }

  private array(depth: number): unknown[] {
    const items: unknown[] = [];
    if (this.take("]")) return items;
    do items.push(this.value(depth));
    while (this.takeComma());
    return this.take("]") ? items : this.expected("a comma or ]");
  }

  private object(depth: number): object {
    const entries = new Map<string, unknown>();
    if (this.take("}")) return {};
    do {
      const key = this.next() === '"' ? this.string() : this.expected("a key in double quotes");
      if (entries.has(key)) this.repeated(key);
      entries.set(key, this.take(":") ? this.value(depth) : this.expected("a colon"));
    } while (this.takeComma());
    // Unlike assignment, fromEntries makes `__proto__` an ordinary key.
    return this.take("}") ? Object.fromEntries(entries) : this.expected("a comma or }");
  }

  private string(): string {
    const { text, at } = this;
    let end = at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === "\\" ? 2 : 1;
    try {
      const value = JSON.parse(text.slice(at, end + 1)) as string;
      this.at = end + 1;
      return value;
    } catch {
      return this.expected("a string that closes on its line, with backslashes doubled");
    }
  }

  private literal(): unknown {
    const start = (NUMBER.lastIndex = this.at);
    if (NUMBER.test(this.text)) return Number(this.text.slice(start, (this.at = NUMBER.lastIndex)));
    const [word, value] =
      WORDS.find(([word]) => this.text.startsWith(word, start)) ?? this.expected("a value");
    this.at += word.length;
    return value;
  }

  /** The next character that is not white space. */
  private next(): string | undefined {
    let code = this.text.charCodeAt(this.at);
    while (code === 32 || code === 10 || code === 9 || code === NO_BREAK_SPACE)
      code = this.text.charCodeAt(++this.at);
    return this.text[this.at];
  }

  private take(character: string): boolean {
    if (this.next() !== character) return false;
    this.at++;
    return true;
  }

  private takeComma(): boolean {
    if (!this.take(",")) return false;
    const next = this.next();
    if (next !== "]" && next !== "}") return true;
    throw new InputError(this.problem(`is not valid JSON: a comma stands before the ${next}. Remove it.`));
  }

  private repeated(key: string): void {
    const problem = this.problem(`the key ${quoted(key)} appears twice in one object. Remove one of them.`);
    if (!this.warnings) throw new InputError(problem);
    this.warnings.push(problem);
  }

  private expected(what: string): never {
    const rest = this.text.slice(this.at, this.at + 20).split("\n")[0];
    const found = rest ? quoted(rest) : "the end of the file";
    const [, remedy = ""] = SLIPS.find(([slip]) => slip.test(rest)) ?? [];
    throw new InputError(this.problem(`is not valid JSON: expected ${what}, found ${found}.${remedy}`));
  }

  private problem(message: string): Problem {
    const line = this.counted.line + countLineFeeds(this.text, this.counted.at, this.at);
    this.counted = { at: this.at, line };
    return { file: this.file, line, message };
  }
}
