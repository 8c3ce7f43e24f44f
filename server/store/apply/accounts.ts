import type { Of, Target } from "./target.js";

export function saveUser({ sql }: Target, { user }: Of<"user-saved">): void {
  sql.run("REPLACE INTO users VALUES (?, ?, ?)", user.id, user.username, JSON.stringify(user));
}

export function addToken({ sql }: Target, { token }: Of<"token-created">): void {
  sql.run("INSERT INTO tokens VALUES (?, ?, ?, ?)", token.id, token.user, token.hash, JSON.stringify(token));
}
