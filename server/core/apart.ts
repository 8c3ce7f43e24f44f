// A thread that passes its heap's limit in one large allocation takes the whole process with it. So tasks that may
// need a large part of the heap are done in a process of their own.
import { fork } from "node:child_process";
import { once } from "node:events";
import type { Blobs } from "../store/blobs.js";
import type { Content } from "../store/changes.js";
import { errorOf, type PlainError, plainErrorOf } from "../store/plain-error.js";

export type Order = {
  readonly name: string;
  readonly job: object;
  /** For a job that takes a plan, which is too large to send: what `planRun` makes it from. */
  readonly planning?: object;
  readonly blobFolder: string;
  readonly heapMegabytes: number;
};

/** A process asks for one blob at a time. A result comes without its `plan`. */
export type Report = { wanted: Content } | { result: unknown } | { failure: PlainError };

/** V8 aborts, and the kernel kills. */
function deathOf(signal: string | null, output: string): Error {
  const isOutOfMemory = signal === "SIGKILL" || /out of memory/.test(output);
  return errorOf({
    message: `its process ${isOutOfMemory ? "ran out of memory" : "crashed"} (${signal ?? output.slice(0, 500)})`,
    code: isOutOfMemory ? "ERR_WORKER_OUT_OF_MEMORY" : undefined,
  });
}

/** Aborting `signal` ends the process. It is gone by the time this settles. */
export async function runApart<Result>(blobs: Blobs, order: Order, signal: AbortSignal): Promise<Result> {
  signal.throwIfAborted();
  // Always the built file, also when this module is loaded from its source, as in tests.
  const child = fork(new URL("../../dist/core/apart-process.js", import.meta.url), {
    execArgv: [],
    serialization: "advanced",
    stdio: ["ignore", "ignore", "pipe", "ipc"],
  });
  const send = (message: object): void => void child.send(message, () => {});
  const kill = (): void => void child.kill("SIGKILL");
  let output = "";
  let last = undefined as Report | undefined;
  child.stderr?.on("data", (text) => (output = (output + text).slice(0, 10_000)));
  child.on("message", (report: Report) => {
    last = report;
    if (!("wanted" in report)) return kill();
    blobs.fetch(report.wanted).then(
      () => send({}),
      (error) => send({ failure: plainErrorOf(error) }),
    );
  });
  signal.addEventListener("abort", kill);
  send(order);
  const [, cause] = await once(child, "close").finally(() => signal.removeEventListener("abort", kill));
  if (last && "result" in last) return last.result as Result;
  signal.throwIfAborted();
  throw last && "failure" in last ? errorOf(last.failure) : deathOf(cause, output);
}
