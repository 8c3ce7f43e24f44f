import Database from "better-sqlite3";
import { join } from "node:path";
import { applyChange } from "./apply.js";
import type { Target } from "./apply/target.js";
import { Blobs } from "./blobs.js";
import { Catalogue } from "./catalogue.js";
import type { Change, Transaction } from "./changes.js";
import { claimDataFolder } from "./data-folder.js";
import { settle } from "./ledger/settle.js";
import { Log } from "./log.js";
import { Memo } from "./memo.js";
import { openCatalogueFile } from "./schema.js";
import { Sql } from "./sql.js";

/** A transaction being made. Its catalogue already shows what it has recorded, and nobody else's does. */
export type Writer = {
  readonly catalogue: Catalogue;
  readonly time: Date;
  record(change: Change): void;
  /** Calls back at the end of the transaction, when the ledger shows the revisions that it has made. */
  whenSettled(read: () => void): void;
};

type Request = {
  readonly actor: string;
  readonly make: (writer: Writer) => unknown;
  readonly resolve: (result: unknown) => void;
  readonly reject: (error: unknown) => void;
};

/** Hears how far, in bytes of the log, the catalogue has caught up. */
type Watch = (progress: { start: number; position: number; size: number }) => void;

const MAX_BATCH = 256;

/** The log, the catalogue derived from it, and the blobs. */
export class Store {
  /** Shows only what is safely in the log. */
  readonly catalogue: Catalogue;
  /** Sees each change as it is recorded, and may refuse it by throwing. */
  inspect?: (change: Change) => void;
  private readonly draftCatalogue: Catalogue;
  private readonly reading: Database.Database;
  private readonly readingMemo = new Memo();
  private readonly queue: Request[] = [];
  private readonly listeners = new Set<(transaction: Transaction) => void>();
  private draining?: Promise<void>;

  private constructor(
    private readonly log: Log,
    private readonly sql: Sql,
    readonly blobs: Blobs,
    private readonly release: () => void,
  ) {
    this.reading = new Database(sql.database.name, { readonly: true });
    this.catalogue = new Catalogue(new Sql(this.reading, this.readingMemo));
    this.draftCatalogue = new Catalogue(sql);
  }

  static async open(folder: string, watch?: Watch): Promise<Store> {
    const release = await claimDataFolder(folder);
    const blobs = await Blobs.open(join(folder, "blobs"));
    const log = await Log.open(join(folder, "transactions.log"));
    const store = new Store(
      log,
      new Sql(openCatalogueFile(join(folder, "catalogue.sqlite")), new Memo()),
      blobs,
      release,
    );
    try {
      await store.catchUp(watch);
    } catch (error) {
      await store.close();
      throw error;
    }
    return store;
  }

  /**
   * Runs `make` alone, and resolves once what it recorded is on disk. If it throws, nothing changes.
   * Transactions that queue up behind a sync share the next one.
   */
  commit<Result>(actor: string, make: (writer: Writer) => Result | Promise<Result>): Promise<Result> {
    return new Promise<Result>((resolve, reject) => {
      this.queue.push({ actor, make, resolve: resolve as Request["resolve"], reject });
      this.draining ??= this.drain();
    });
  }

  /** For workers, which open it read-only and then see what readers here see. */
  get catalogueFile(): string {
    return this.sql.database.name;
  }

  /** Where the log's last record was put, if it was found torn at the start. */
  get tornFile(): string | undefined {
    return this.log.tornFile;
  }

  /** Tells of each transaction once it is on disk, before it is acknowledged. Returns the way to stop. */
  subscribe(listener: (transaction: Transaction) => void): () => void {
    this.listeners.add(listener);
    return () => this.listeners.delete(listener);
  }

  async close(): Promise<void> {
    await this.draining;
    this.reading.close();
    this.sql.database.close();
    await this.log.close();
    this.release();
  }

  private async drain(): Promise<void> {
    while (this.queue.length > 0) {
      const batch = this.queue.splice(0, MAX_BATCH);
      try {
        // So that no `make` runs within the call of `commit`, before `draining` is set.
        await Promise.resolve();
        for (const settle of await this.commitBatch(batch)) settle();
      } catch (error) {
        for (const request of batch) request.reject(error);
      }
    }
    this.draining = undefined;
  }

  /** What it leaves for the next batch, it takes out of `batch`. */
  private async commitBatch(batch: Request[]): Promise<(() => void)[]> {
    const transactions: Transaction[] = [];
    const outcomes: (() => void)[] = [];
    await this.atomically(async () => {
      const { sequence } = this.draftCatalogue.progress();
      for (const [at, request] of batch.entries()) {
        const [next, changes]: [number, Change[]] = [sequence + transactions.length + 1, []];
        try {
          const { result, ...transaction } = await this.draft(request, next, changes);
          if (changes.length > 0) transactions.push(transaction);
          outcomes.push(() => request.resolve(result));
        } catch (error) {
          // On a full disk SQLite may undo the whole batch by itself.
          if (!this.sql.database.inTransaction) throw error;
          outcomes.push(() => request.reject(error));
          if (changes.length === 0) continue;
          // The batch ends here, so that no transaction is applied more than twice.
          this.queue.unshift(...batch.splice(at + 1));
          this.keepOnly(transactions);
          break;
        }
      }
      if (transactions.length === 0) return;
      await this.log.append(transactions);
      this.advance(sequence + transactions.length, this.log.size);
    }).catch(async (error) => {
      // On a full disk the log may take what the catalogue cannot. Its makers are told that it failed, so it must go.
      await this.log.takeBack(this.draftCatalogue.progress().position);
      throw error;
    });
    for (const transaction of transactions) this.announce(transaction);
    return outcomes;
  }

  /** It is on disk, so a listener's failure must not be told to its maker, nor keep it from the other listeners. */
  private announce(transaction: Transaction): void {
    for (const listener of this.listeners) {
      try {
        listener(transaction);
      } catch (error) {
        process.emitWarning(error as Error);
      }
    }
  }

  /** Fills `changes`, each before it is applied: if it throws and they are empty, the catalogue is untouched. */
  private async draft(
    { actor, make }: Request,
    sequence: number,
    changes: Change[],
  ): Promise<Transaction & { result: unknown }> {
    const time = new Date();
    const target = this.target(sequence, time.getTime(), actor);
    let fault: unknown;
    const record = (change: Change): void => {
      this.inspect?.(change);
      changes.push(change);
      try {
        applyChange(target, change);
      } catch (error) {
        throw (fault = error);
      }
    };
    const readers: (() => void)[] = [];
    const whenSettled = (read: () => void): void => void readers.push(read);
    const result = await make({ catalogue: this.draftCatalogue, time, record, whenSettled });
    // Even if `make` caught it: a change that cannot be applied must never reach the log.
    if (fault) throw fault;
    settle(target);
    for (const read of readers) read();
    return { result, sequence, time: time.toISOString(), actor, changes };
  }

  /** Undoes the rest of the batch. A savepoint for each request would copy every page that it changes, and few fail so late. */
  private keepOnly(transactions: readonly Transaction[]): void {
    this.sql.memo!.forget();
    this.sql.run("ROLLBACK");
    this.sql.run("BEGIN IMMEDIATE");
    for (const transaction of transactions) this.replay(transaction);
  }

  private replay({ sequence, time, actor, changes }: Transaction): void {
    const target = this.target(sequence, Date.parse(time), actor);
    for (const change of changes) applyChange(target, change);
    settle(target);
  }

  private async catchUp(watch?: Watch): Promise<void> {
    const progress = this.draftCatalogue.progress();
    if (progress.position === this.log.size) return;
    if (progress.position > this.log.size) throw this.log.damaged("it is shorter than it has been");
    await this.atomically(async () => {
      let last = progress.sequence;
      for await (const { transactions, end } of this.log.recover(progress.position)) {
        for (const transaction of transactions) {
          if (transaction.sequence !== ++last) throw this.log.damaged(`transaction ${last} is missing`);
          this.replay(transaction);
        }
        this.advance(last, end);
        watch?.({ start: progress.position, position: end, size: this.log.size });
      }
    });
  }

  private target(sequence: number, time: number, actor: string): Target {
    return { sql: this.sql, blobs: this.blobs, sequence, time, actor, affected: new Map() };
  }

  private advance(sequence: number, position: number): void {
    this.sql.run("UPDATE progress SET sequence = ?, position = ?", sequence, position);
  }

  private async atomically(work: () => Promise<void>): Promise<void> {
    const memo = this.sql.memo!;
    const { generation } = memo;
    this.sql.run("BEGIN IMMEDIATE");
    try {
      await work();
      this.sql.run("COMMIT");
    } catch (error) {
      memo.forget();
      throw error;
    } finally {
      if (memo.generation !== generation) this.readingMemo.forget();
      if (this.sql.database.inTransaction) this.sql.run("ROLLBACK");
    }
  }
}
