import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { writeWhole } from "../../store/data-folder.js";
import { Refusal } from "../refusal.js";

const SECRETS_KEY_FILE = "secrets.key";
const [CIPHER, NONCE_BYTES, TAG_BYTES] = ["aes-256-gcm" as const, 12, 16];

/** The data folder's key, which is made at the first start. It is plain bytes, so that a worker can be given it. */
export async function openSecretsKey(dataFolder: string): Promise<Uint8Array> {
  const file = join(dataFolder, SECRETS_KEY_FILE);
  if (!existsSync(file)) await writeWhole(file, randomBytes(32));
  return readFileSync(file);
}

/** For a storage's credentials and a remote source's token, so that the log and the catalogue hold none in the clear. */
export function seal(key: Uint8Array, secret: string): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce);
  const sealed = Buffer.concat([cipher.update(secret, "utf8"), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), sealed]).toString("base64");
}

export function unseal(key: Uint8Array, sealed: string): string {
  const bytes = Buffer.from(sealed, "base64");
  try {
    const cipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES));
    cipher.setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([cipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), cipher.final()]).toString();
  } catch {
    const remedy = `Have the operator restore ${SECRETS_KEY_FILE}, or save the credentials again.`;
    throw new Refusal(
      "unavailable",
      `Stored credentials were sealed with another key than the data folder has now. ${remedy}`,
    );
  }
}
