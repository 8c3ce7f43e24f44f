import { multistream, pino } from "pino";

export const LOG_LEVELS = ["error", "warn", "info"] as const;

/** A URL carries its secrets before the host and in the query. */
export const withoutSecrets = (text: string): string =>
  text.replace(/(:\/\/)[^\s/]*@/g, "$1").replace(/(:\/\/[^\s?]*)\?[^\s"']*/g, "$1");

/** Only these fields, since libraries hang whole requests on their errors, passwords and keys included. */
function describe(error: unknown, depth = 0): object {
  if (!(error instanceof Error)) return { message: withoutSecrets(String(error)) };
  return {
    type: error.name,
    message: withoutSecrets(error.message),
    code: (error as { code?: unknown }).code,
    stack: error.stack && withoutSecrets(error.stack),
    cause: error.cause !== undefined && depth < 5 ? describe(error.cause, depth + 1) : undefined,
  };
}

/**
 * For the operator: JSON lines, with warnings and errors on standard error and the rest on standard output. What
 * users must know goes to them, not here.
 */
export const logger = pino(
  {
    level: "warn",
    base: undefined,
    timestamp: pino.stdTimeFunctions.isoTime,
    serializers: { err: describe },
  },
  multistream(
    [
      { level: "info", stream: process.stdout },
      { level: "warn", stream: process.stderr },
    ],
    { dedupe: true },
  ),
);
