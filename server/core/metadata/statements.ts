import type { Quad } from "n3";
import type { Entity } from "../../store/catalogue.js";
import { mayEdit } from "../access/permissions.js";
import { type Core, edit, type Editor, type User } from "../context.js";
import { checkOwnSchema } from "../nexus/schemas.js";
import { finishPaced, paced } from "../pacing.js";
import { InvalidMetadata, Refusal, type Violation } from "../refusal.js";
import { renameLinkedDirectories } from "../tree/move.js";
import { isAnnotation } from "./describe.js";
import { findEntity, labelOf } from "./entities.js";
import { descriptionOf } from "./graph.js";
import { typeOfSubject } from "./subjects.js";
import { canonicalIri } from "./terms.js";
import { SLICE } from "./validators.js";
import { alreadyConforming, refuseIfAny, type Revision, toViolation, violationsOf } from "./validation.js";
import { writeSubject } from "./write-subject.js";
import { forbidden, violation, type Write, type WriteMode } from "./write-target.js";

/** Each subject keeps its own copy of a blank node that several refer to. */
const MAX_REPEATED = 1_000_000;

/** It yields wherever it may be interrupted. */
function* writesIn(statements: readonly Quad[], mode: WriteMode): Generator<void, Write[]> {
  const subjects = new Map<string, Quad[]>();
  for (const [at, statement] of statements.entries()) {
    const { id } = statement.subject;
    if (subjects.get(id)?.push(statement) === undefined) subjects.set(id, [statement]);
    if (at % 1000 === 0) yield;
  }
  const [writes, reached]: [Write[], Set<Quad>] = [[], new Set()];
  let room = statements.length + MAX_REPEATED;
  for (const [given, [{ subject }]] of subjects) {
    if (subject.termType !== "NamedNode") continue;
    const sent = descriptionOf(subjects, given);
    if ((room -= sent.length) < 0)
      throw new Refusal("too-large", "Too many subjects share a large blank node. Give it an IRI.");
    for (const statement of sent) if (statement.subject.termType === "BlankNode") reached.add(statement);
    yield void writes.push({ given, sent });
  }
  if (mode === "remove" && statements.some(({ object }) => object.termType === "BlankNode")) {
    throw new Refusal(
      "invalid",
      "A blank node matches nothing that is stored. Replace its property with PATCH instead.",
    );
  }
  if (statements.some((one) => one.subject.termType !== "NamedNode" && !reached.has(one))) {
    throw new Refusal(
      "invalid",
      "Some statements are about a blank node that nothing refers to. Give it an IRI.",
    );
  }
  return writes;
}

function followLabel(editor: Editor, { before, after }: Revision): Violation[] {
  if (!before || !after) return [];
  const label = labelOf(after);
  if (label === undefined || label === labelOf(before)) return [];
  try {
    renameLinkedDirectories(editor, after.id, label);
    return [];
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    // Metatree's clients look for this very word.
    return [toViolation(editor, before, { predicate: "Label", value: label, remedy: error.message })];
  }
}

/** The shapes' part of a write, after the `earlier` violations. A new label renames the entity's directories. */
export async function checkRevisions(
  core: Core,
  editor: Editor,
  revisions: readonly Revision[],
  conforming: ReadonlySet<Revision> = new Set(),
  earlier: readonly Violation[] = [],
): Promise<void> {
  refuseIfAny(earlier.concat(await violationsOf(core, editor, revisions, conforming)));
  const violations: Violation[] = [];
  for await (const revision of paced(revisions)) violations.push(...followLabel(editor, revision));
  refuseIfAny(violations);
}

/** All of it or none, with every violation named. Resolves to the subjects. */
export async function applyWrites(
  core: Core,
  editor: Editor,
  writes: readonly Write[],
  mode: WriteMode,
): Promise<string[]> {
  const revisions: Revision[] = [];
  const violations: Violation[] = [];
  const early: Promise<Revision[]>[] = [];
  for await (const write of paced(writes)) {
    try {
      const revision = writeSubject(editor, write, mode);
      if (!revision || revisions.push(revision) % SLICE > 0 || mode === "remove") continue;
      // Whatever goes wrong here goes wrong again below, where it is reported.
      early.push(alreadyConforming(core, editor, revisions.slice(-SLICE)).catch(() => []));
    } catch (error) {
      if (!(error instanceof InvalidMetadata)) throw error;
      for (const found of error.violations) violations.push(found);
    }
  }
  await checkRevisions(core, editor, revisions, new Set((await Promise.all(early)).flat()), violations);
  for (const { before, after } of revisions) if (before && after) await checkOwnSchema(core, editor, after);
  return writes.map(({ given }) => given);
}

/** As `applyWrites`, for statements about any subjects. */
export const applyStatements = async (
  core: Core,
  editor: Editor,
  statements: readonly Quad[],
  mode: WriteMode,
): Promise<string[]> => applyWrites(core, editor, await finishPaced(writesIn(statements, mode)), mode);

/** Does all the work of a write, and then undoes it. */
export async function rehearse<T>(core: Core, user: User, make: (editor: Editor) => Promise<T>): Promise<T> {
  const undo = new Error("Only a rehearsal");
  let result: T;
  await edit(core, user, async (editor) => {
    result = await make(editor);
    throw undo;
  }).catch((error) => {
    if (error !== undo) throw error;
  });
  return result!;
}

export async function writeStatements(
  core: Core,
  user: User,
  statements: readonly Quad[],
  mode: WriteMode,
  { dryRun = false } = {},
): Promise<void> {
  const apply = (editor: Editor): Promise<string[]> => applyStatements(core, editor, statements, mode);
  if (dryRun) return void (await rehearse(core, user, apply));
  const event = mode === "remove" ? "METADATA_DELETED" : "METADATA_UPDATED";
  // One record for a refusal, however many subjects it has.
  const first = statements.find(({ subject }) => subject.termType === "NamedNode")?.subject.value;
  const subjects = await core.audit.recordFailure(user, event, { iri: first }, () => edit(core, user, apply));
  for (const iri of subjects) core.audit.record(user, event, { iri });
}

export function setEntityDeleted(editor: Editor, { id, iri, scope, type }: Entity, deleted: boolean): void {
  if (!mayEdit(editor, scope, type)) throw forbidden(iri);
  if (editor.catalogue.nodesLinkedTo(id).length > 0)
    throw violation(
      iri,
      null,
      `A folder, deleted or not, still links to <${iri}>. Have that removed for good first.`,
    );
  editor.record({ kind: deleted ? "entity-deleted" : "entity-restored", id });
}

/** The entity stays, with its date of deletion, and so do references to it. */
export async function markEntityDeleted(
  core: Core,
  user: User,
  given: string,
  { dryRun = false } = {},
): Promise<void> {
  const iri = canonicalIri(given);
  async function mark(editor: Editor): Promise<void> {
    const type = typeOfSubject(editor, iri);
    if (type && isAnnotation({ type }))
      throw violation(iri, null, `<${iri}> is a file, a folder or a user. Those are not deleted here.`);
    const entity = findEntity(editor, iri);
    if (!entity || entity.deletedAt)
      throw new Refusal("not-found", `There is no entity <${iri}>, or it is deleted already.`);
    setEntityDeleted(editor, entity, true);
  }
  if (dryRun) return rehearse(core, user, mark);
  await core.audit.recordFailure(user, "METADATA_MARKED_AS_DELETED", { iri }, () => edit(core, user, mark));
  core.audit.record(user, "METADATA_MARKED_AS_DELETED", { iri });
}
