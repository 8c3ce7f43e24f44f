import { z } from "zod";
import { ANONYMOUS } from "../../store/anonymous.js";

/** Whom a grant can name, as Nexus has it. */
export type Identity =
  | { readonly "@type": "Anonymous" }
  | { readonly "@type": "Authenticated"; readonly realm: string }
  | { readonly "@type": "Group"; readonly realm: string; readonly group: string }
  | { readonly "@type": "User"; readonly realm: string; readonly subject: string };

export const LOCAL_REALM = "local";
const REALM_LABEL = /^[\w-]{1,64}$/;

/** Of a group, or of a user in their realm. */
export const isIdentityName = (text: unknown): text is string =>
  typeof text === "string" && /^[^\p{Cc}\p{Cs}]{1,255}$/u.test(text);

const name = z.string().refine(isIdentityName, "Give 1 to 255 characters, without control characters");

/** As clients send one. A key that is mistyped is refused, since without it the identity would be a whole realm. */
export const identitySchema = z
  .strictObject({
    "@id": z.string().optional(),
    "@type": z.enum(["Anonymous", "Authenticated", "Group", "User"]).optional(),
    realm: z.string().regex(REALM_LABEL, "A realm's label has 1 to 64 of a-z, A-Z, 0-9, _ and -").optional(),
    group: name.optional(),
    subject: name.optional(),
  })
  .transform(({ "@type": stated, realm, group, subject }, context): Identity => {
    const type = subject ? "User" : group ? "Group" : realm ? "Authenticated" : "Anonymous";
    const fits = type === "Anonymous" ? stated === type : realm && (stated ?? type) === type;
    if (fits && !(group && subject))
      return {
        "@type": type,
        ...(realm && { realm }),
        ...(group && { group }),
        ...(subject && { subject }),
      } as Identity;
    context.addIssue(
      'An identity is {"@type":"Anonymous"}, {"realm"}, {"realm","group"} or {"realm","subject"}',
    );
    return z.NEVER;
  });

/** How a stored grant names an identity: its path below `/v1`. No account's id starts with a slash. */
export function keyOf(identity: Identity): string {
  switch (identity["@type"]) {
    case "Anonymous":
      return ANONYMOUS.id;
    case "Authenticated":
      return `/realms/${identity.realm}/authenticated`;
    case "Group":
      return `/realms/${identity.realm}/groups/${encodeURIComponent(identity.group)}`;
    case "User":
      return `/realms/${identity.realm}/users/${encodeURIComponent(identity.subject)}`;
  }
}

/** Nothing for an account's id. */
export function identityKeyed(key: string): Identity | undefined {
  if (key === ANONYMOUS.id) return { "@type": "Anonymous" };
  const [, realm, kind, encoded] =
    /^\/realms\/([^/]+)\/(?:authenticated|(groups|users)\/(.+))$/.exec(key) ?? [];
  if (!kind) return realm ? { "@type": "Authenticated", realm } : undefined;
  const text = decodeURIComponent(encoded);
  return kind === "users"
    ? { "@type": "User", realm, subject: text }
    : { "@type": "Group", realm, group: text };
}

export const identityIri = (publicUrl: string, identity: Identity): string =>
  `${publicUrl}/v1${identity["@type"] === "Anonymous" ? "/anonymous" : keyOf(identity)}`;

/** As answers show one. */
export const shownIdentity = (publicUrl: string, identity: Identity): Identity & { "@id": string } => ({
  "@id": identityIri(publicUrl, identity),
  ...identity,
});
