// Does one task for `runApart`, in a thread as the server would, and is then killed.
import { once } from "node:events";
import { writeFile } from "node:fs/promises";
import { errorOf, type PlainError, plainErrorOf } from "../store/plain-error.js";
import { answerThreads } from "../store/thread-fetch.js";
import type { Order, Report } from "./apart.js";
import { taskPool } from "./task-pool.js";

const report = (message: Report): void => void process.send!(message);
const nextMessage = async <T>(): Promise<T> => (await once(process, "message"))[0];

async function work({ name, job, planning, blobFolder, heapMegabytes }: Order): Promise<unknown> {
  answerThreads(blobFolder, async ({ content }) => {
    report({ wanted: content });
    const { failure } = await nextMessage<{ failure?: PlainError }>();
    if (failure) throw errorOf(failure);
  });
  const pool = taskPool(1, heapMegabytes);
  const run = (name: string, job: object) => pool.run<{ plan?: unknown }>({ ...job, blobFolder }, { name });
  const planned = planning && (await run("planRun", planning));
  const { plan, ...result } = await run(name, { ...job, plan: planned?.plan });
  return result;
}

// A signal to the whole group of processes is for the server, which then ends this one.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => {});
process.on("disconnect", () => process.kill(process.pid, "SIGKILL"));
// On Linux, the first to go if the machine runs out of memory.
writeFile("/proc/self/oom_score_adj", "1000").catch(() => {});

await work(await nextMessage<Order>()).then(
  (result) => report({ result }),
  (error) => report({ failure: plainErrorOf(error) }),
);
