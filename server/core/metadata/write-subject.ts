import { DataFactory, type Quad, type Term } from "n3";
import type { Entity } from "../../store/catalogue.js";
import type { Editor } from "../context.js";
import { Refusal } from "../refusal.js";
import type { EntityClass } from "./classes.js";
import { nodeIri } from "./describe.js";
import { addEntity, reviseEntity } from "./entities.js";
import { encodeGraph, graphOf, lineOf, replacing } from "./graph.js";
import { checkLocked, withoutDerived } from "./reserved.js";
import { entryNamed, typeOfSubject } from "./subjects.js";
import { decimalForm, fs, rdf, rdfs, xsd } from "./terms.js";
import type { Revision } from "./validation.js";
import {
  checkReplaceable,
  type Subject,
  subjectToWrite,
  type Write,
  type WriteMode,
} from "./write-target.js";

const { literal, namedNode, quad } = DataFactory;

/** Each revision holds the entity's whole graph. */
const MAX_STATEMENTS = 10_000;

function checkStatementCount(iri: string, graph: readonly Quad[]): void {
  if (graph.length <= MAX_STATEMENTS || new Set(graph.map(lineOf)).size <= MAX_STATEMENTS) return;
  throw new Refusal(
    "too-large",
    `<${iri}> would have over ${MAX_STATEMENTS} statements. Split it into several entities.`,
  );
}

/** Files and directories go by their stored IRIs, labels are trimmed, and Turtle's `25` or JSON's `2.5` is taken for a decimal. */
function stored(editor: Editor, { subject, predicate, object }: Quad, type: EntityClass | undefined): Quad {
  function inward<T extends Term>(term: T): T {
    const entry = term.termType === "NamedNode" && entryNamed(editor, term.value);
    return entry && editor.catalogue.node(entry.id) ? (namedNode(nodeIri(entry.id)) as T) : term;
  }
  if (object.termType !== "Literal") return quad(inward(subject), predicate, inward(object));
  const wanted = type?.properties.get(predicate.value)?.datatype;
  const isPlainNumber = [xsd("integer"), xsd("double")].includes(object.datatype.value);
  if (isPlainNumber && wanted === xsd("decimal"))
    return quad(inward(subject), predicate, literal(decimalForm(object.value), namedNode(wanted)));
  const text = predicate.value === rdfs("label") ? object.value.trim() : object.value;
  return quad(inward(subject), predicate, literal(text, object.language || object.datatype));
}

/** An entity keeps its type for as long as anything else is said of it, and goes when nothing is. */
function removeFrom(editor: Editor, entity: Entity, sent: readonly Quad[]): Entity | undefined {
  const unwanted = new Set(sent.map(lineOf));
  const rest = graphOf(entity).filter((statement) => !unwanted.has(lineOf(statement)));
  if (rest.length > 0 || editor.catalogue.nodesLinkedTo(entity.id).length > 0) {
    return reviseEntity(editor, entity, [
      ...rest,
      ...graphOf(entity).filter((q) => q.subject.id === entity.iri && q.predicate.value === rdf("type")),
    ]);
  }
  editor.record({ kind: "entity-purged", id: entity.id });
  return undefined;
}

/** Checks all but the shapes, which wait until the whole write is there to be referred to. */
export function writeSubject(editor: Editor, write: Write, mode: WriteMode): Revision | undefined {
  if (mode === "remove" && !typeOfSubject(editor, write.given)) return undefined;
  const subject = subjectToWrite(editor, write);
  const { iri, type, scope, entity: before } = subject;
  const sent = withoutDerived(editor, write, subject, mode).map((q) =>
    stored(editor, q, editor.vocabulary.classes.get(type)),
  );
  const old = before ? graphOf(before) : [];
  const graph = (mode === "add" ? [...old, ...sent] : replacing(old, iri, sent)).filter(
    ({ object }) => object.id !== fs("nil"),
  );
  function save(): Entity {
    checkStatementCount(write.given, graph);
    return before ? reviseEntity(editor, before, graph) : addEntity(editor, scope, iri, type, graph);
  }
  const after = mode === "remove" ? before && removeFrom(editor, before, sent) : save();
  if (after) checkLocked(editor, old, after);
  return (before ?? after) && { before, after };
}

/**
 * Makes an entity say just what a document says, and keeps the document. What only the server writes stays where the
 * document is silent. Like `writeSubject`, it leaves the shapes to the caller.
 */
export function putEntity(
  editor: Editor,
  id: string,
  subject: Subject,
  statements: readonly Quad[],
  source: string,
): { revision: Revision; isAsSent: boolean } {
  const { iri, type, scope, entity: before } = subject;
  checkReplaceable(editor, subject);
  const known = editor.vocabulary.classes.get(type);
  const sent = withoutDerived(editor, { given: iri, sent: statements }, subject, "replace").map((q) =>
    stored(editor, q, known),
  );
  const old = before ? graphOf(before) : [];
  const kept = old.filter(
    (q) => q.subject.id !== iri || known?.properties.get(q.predicate.value)?.machineOnly,
  );
  // The blank nodes of two graphs never share a label, and those that nothing refers to any more are dropped.
  const whole = replacing(kept, iri, sent);
  checkStatementCount(iri, sent);
  const graph = encodeGraph(whole, iri);
  if (!before) editor.record({ kind: "entity-created", id, scope, iri, type });
  editor.record({
    kind: "entity-revised",
    id,
    graph,
    source,
    type: before && before.type !== type ? type : undefined,
  });
  const after = editor.catalogue.entity(id)!;
  if (known) checkLocked(editor, old, after);
  return { revision: { before, after }, isAsSent: !known || graph === encodeGraph(statements, iri) };
}
