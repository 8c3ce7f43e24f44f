// Worker threads read their files synchronously, and hold no credentials. So one that needs a blob from elsewhere
// sleeps while the main thread fetches it.
import { BroadcastChannel, getEnvironmentData, isMainThread, setEnvironmentData } from "node:worker_threads";
import { errorOf, plainErrorOf } from "./plain-error.js";
import type { Want } from "./remote-blobs.js";

/** The answer is its length in bytes, as one 32-bit number, and then a `PlainError` or null, as JSON. */
type Question = { readonly want: Want; readonly answer: SharedArrayBuffer };

const ANSWER_BYTES = 8192;
const MAX_MESSAGE = 1000;
const channels = new Map<string, BroadcastChannel>();

const channelName = (folder: string): string => `blobs ${folder}`;

export function answerThreads(folder: string, fetch: (want: Want) => Promise<void>): void {
  channels.get(folder)?.close();
  const channel = new BroadcastChannel(channelName(folder)).unref();
  channels.set(folder, channel);
  setEnvironmentData(channelName(folder), true);
  channel.onmessage = async (event) => {
    const { want, answer } = (event as { data: Question }).data;
    const failure = await fetch(want).then(
      () => null,
      (error: Error) => ({ ...plainErrorOf(error), message: error.message.slice(0, MAX_MESSAGE) }),
    );
    const length = new Int32Array(answer, 0, 1);
    Atomics.store(length, 0, Buffer.from(answer).write(JSON.stringify(failure), 4));
    Atomics.notify(length, 0);
  };
}

/** Returns false if nobody is there to ask. */
export function askMainThread(folder: string, want: Want): boolean {
  if (isMainThread || !getEnvironmentData(channelName(folder))) return false;
  const answer = new SharedArrayBuffer(ANSWER_BYTES);
  const channel = new BroadcastChannel(channelName(folder));
  channel.postMessage({ want, answer } satisfies Question);
  channel.close();
  const length = new Int32Array(answer, 0, 1);
  Atomics.wait(length, 0, 0);
  const failure = JSON.parse(Buffer.from(answer).toString("utf8", 4, 4 + Atomics.load(length, 0)));
  if (failure) throw errorOf(failure);
  return true;
}
