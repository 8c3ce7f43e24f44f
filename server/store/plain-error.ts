import { type Fault, faultOf, StorageError } from "./backends/backend.js";

/** An error as plain data, for the way to another thread or process. */
export type PlainError = { readonly message: string; readonly code?: string; readonly fault?: Fault };

export function plainErrorOf(error: NodeJS.ErrnoException): PlainError {
  return { message: error.message, code: error.code, fault: faultOf(error) };
}

export function errorOf({ message, code, fault }: PlainError): Error {
  return fault ? new StorageError(fault, message) : Object.assign(new Error(message), { code });
}
