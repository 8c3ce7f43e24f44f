import { viewerOf } from "../../core/context.js";
import { Refusal } from "../../core/refusal.js";
import type { Entry } from "../../core/tree/entry.js";
import { find } from "../../core/tree/lookup.js";
import { showPath } from "../../core/tree/names.js";
import { etagOf } from "./conditions.js";
import { type Exchange, header, sightOf } from "./exchange.js";
import { isInTree, pathFromUrl } from "./paths.js";

type Condition = { readonly negated: boolean; readonly token?: string; readonly etag?: string };
/** Holds if all its conditions do. Without a URL it is about the request's own target. */
type ConditionList = { readonly url?: string; readonly conditions: Condition[] };

const malformed = (): Refusal =>
  new Refusal("invalid", 'The If header is malformed. Write it like (<lock-token> ["etag"]).');

/** RFC 4918 §10.4.2. */
function parseIfHeader(text: string): ConditionList[] {
  const lists: ConditionList[] = [];
  let [url, open, negated]: [string?, ConditionList?, boolean?] = [];
  for (const [part, angled, etag] of text.matchAll(/<([^<>]*)>|\[(?:W\/)?("[^"]*")\]|not\b|\S/gi)) {
    if (!open && angled !== undefined) url = angled;
    else if (!open && part === "(") lists.push((open = { url, conditions: [] }));
    else if (open && part === ")" && open.conditions.length > 0 && !negated) open = undefined;
    else if (open && /^not$/i.test(part) && !negated) negated = true;
    else if (open && (angled ?? etag) !== undefined) {
      open.conditions.push({ negated: negated === true, token: angled, etag });
      negated = false;
    } else throw malformed();
  }
  if (open || lists.length === 0) throw malformed();
  return lists;
}

/** These test their conditions inside the transaction, once the user is known to be allowed (RFC 4918 §8.5). */
const WRITES = ["PUT", "MKCOL", "DELETE", "COPY", "MOVE", "PROPPATCH"];

const unmet = (): Refusal =>
  new Refusal("precondition", "The lock or the version that the If header names is gone. Fetch it again.");

/** `target` is what the request's own path names. */
function holds(exchange: Exchange, target: Entry | undefined, { url, conditions }: ConditionList): boolean {
  const { core, user } = exchange;
  // RFC 4918 §10.4.4: a URL that names nothing of ours has no lock and no tag.
  if (url !== undefined && !isInTree(url)) return conditions.every(({ negated }) => negated);
  const path = url === undefined ? exchange.path : pathFromUrl(url);
  const entry = showPath(path) === showPath(exchange.path) ? target : find(viewerOf(core, user), path);
  // A lock on a folder also guards the making of a member, whose own path it does not cover yet.
  const locks = [...core.locks.covering(path), ...(entry ? [] : core.locks.covering(path.slice(0, -1)))];
  const matches = ({ token, etag }: Condition): boolean =>
    token === undefined
      ? entry !== undefined && etagOf(entry) === etag
      : locks.some((lock) => lock.token === token);
  return conditions.every((condition) => condition.negated !== matches(condition));
}

/** Serves the request if its If header holds, with the lock tokens that the header presents. */
export async function underIfHeader(
  exchange: Exchange,
  serve: (exchange: Exchange) => Promise<void>,
): Promise<void> {
  const text = header(exchange, "if");
  if (text === undefined) return serve(exchange);
  const { core, user, path, request } = exchange;
  const lists = parseIfHeader(text);
  const conditions = lists.flatMap((list) => list.conditions);
  const isMet = (target: Entry | undefined): boolean => lists.some((list) => holds(exchange, target, list));
  const wasMet = isMet(find(viewerOf(core, user), path, sightOf(exchange)));
  if (!wasMet && !WRITES.includes(request.method!)) throw unmet();
  // Another version may come while the bytes arrive. A lock that merely ends meanwhile loses nobody's work.
  const namesVersion = conditions.some(({ etag }) => etag !== undefined);
  function ifCondition(target: Entry | undefined): void {
    if (!wasMet || (namesVersion && !isMet(target))) throw unmet();
  }
  const lockTokens = conditions.flatMap(({ token }) => token ?? []);
  await serve({ ...exchange, user: { ...user, lockTokens }, ifCondition }).catch((error) => {
    throw !wasMet && error instanceof Refusal && error.reason === "locked" ? unmet() : error;
  });
}
