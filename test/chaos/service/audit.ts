import { groupBy, sumOf } from '../../../shared/lists.ts';
import { EDITED_DUE } from './application.ts';

/** Without the keys that Postgres gives out, which follow the order of the work. */
const ROWS = `
  SELECT json_build_array(invoice.number, total, due, status, "approvedBy", supplier.vat, purchase_order.number,
    ARRAY(SELECT description || amount FROM invoice_line WHERE "invoiceId" = invoice.id ORDER BY 1),
    ARRAY(SELECT amount FROM payment WHERE "invoiceId" = invoice.id))::text AS row
  FROM invoice JOIN supplier ON supplier.id = "supplierId" LEFT JOIN purchase_order ON purchase_order.id = "orderId"
  UNION ALL SELECT json_build_array(vat, name)::text FROM supplier ORDER BY 1`;

const timeOf = (milliseconds) => new Date(milliseconds).toISOString();

export const rowsIn = async (sql) => (await sql(ROWS)).map(({ row }) => row);

/** Notes when each reply reached the ledger, which tercet itself has no need of. That is an update if it replaces a loss. */
export const NOTE_RECORDING = `
  ALTER TABLE tercet.calls ADD recorded_at timestamptz;
  CREATE FUNCTION note_recording() RETURNS trigger LANGUAGE plpgsql
    AS 'BEGIN NEW.recorded_at = clock_timestamp(); RETURN NEW; END';
  CREATE TRIGGER note_recording BEFORE INSERT OR UPDATE OF outcome ON tercet.calls FOR EACH ROW EXECUTE FUNCTION note_recording()`;

export async function auditDocuments(sql, { acknowledged, edited, events }) {
  const ended = await sql(`SELECT version.id || ' ' || version.version AS name FROM tercet.versions AS version
    JOIN tercet.documents USING (job, position) WHERE status = 'completed'`);
  const completed = new Set(ended.map(({ name }) => name));
  const [{ kept }] = await sql(
    `SELECT count(*)::integer AS kept FROM invoice WHERE number = ANY ($1) AND status = 'approved' AND "approvedBy" = 7
       AND due = $2 AND EXISTS (SELECT FROM payment WHERE "invoiceId" = invoice.id)`,
    [edited, EDITED_DUE],
  );
  const written = await sql('SELECT id FROM tercet.deliveries');
  const endings = [...events.values()].filter(({ type }) => type === 'document.completed');
  const told = new Set(endings.map(({ data }) => `${data.id} ${data.version}`));
  return {
    acknowledged: acknowledged.length,
    documentsLost: acknowledged.filter((name) => !completed.has(name)).length,
    edits: edited.length,
    editsLost: edited.length - kept,
    events: written.length,
    eventsLost:
      written.filter(({ id }) => !events.has(id)).length + acknowledged.filter((name) => !told.has(name)).length,
    completedTwice: endings.length - told.size,
  };
}

/**
 * An answer is lost if the ledger lacks it. Each lost one needs a call on the same question that was in flight, which
 * is from its arrival until the question had a recorded reply, while a fault cut its worker off.
 * @param note hears of each call on a question that breaks this.
 */
export async function auditCalls(sql, answers, cutOffs, note) {
  const ledger = await sql(`SELECT (reply::json ->> 'serial')::integer AS serial, recorded_at FROM tercet.calls
    WHERE outcome = 'valid' AND NOT cached`);
  const recordedAt = new Map(ledger.map(({ serial, recorded_at }) => [serial, recorded_at.getTime()]));
  const questions = [...groupBy(answers, ({ question }) => question).values()].map((all) => {
    const settledAt = Math.min(...all.map(({ serial }) => recordedAt.get(serial) ?? Infinity));
    const inFlight = all.filter(
      ({ sender, arrivedAt, batch }) =>
        !batch &&
        cutOffs.some(({ name, from, to }) => [sender, 'all'].includes(name) && from <= settledAt && arrivedAt <= to),
    ).length;
    const lost = all.filter(({ serial }) => !recordedAt.has(serial)).length;
    const isAskedAgain = inFlight === 0 && all.some(({ arrivedAt }) => arrivedAt > settledAt);
    for (const { serial, question, sender, arrivedAt } of lost > inFlight || isAskedAgain ? all : []) {
      const fate = recordedAt.has(serial) ? `recorded at ${timeOf(recordedAt.get(serial))}` : 'lost';
      note(`UNEXPLAINED ${question}: asked by ${sender} at ${timeOf(arrivedAt)}, ${fate}`);
    }
    return { inFlight, lost, isAskedAgain };
  });
  return {
    answers: answers.length,
    lost: sumOf(questions, ({ lost }) => lost),
    inFlightAtFaults: sumOf(questions, ({ inFlight }) => inFlight),
    lostBeyondInFlight: sumOf(questions, ({ lost, inFlight }) => Math.max(0, lost - inFlight)),
    askedAgainAfterRecording: sumOf(questions, ({ isAskedAgain }) => Number(isAskedAgain)),
  };
}

/** A batch is one too many if tercet does not know it, or has given it up and sent its calls again. */
export async function auditBatches(sql, { batches, files }) {
  const known = new Set((await sql(`SELECT id FROM tercet.batches WHERE state <> 'void'`)).map(({ id }) => id));
  return {
    batches: batches.length,
    batchesTwice: batches.filter(({ id }) => !known.has(id)).length,
    filesLeft: files.size,
  };
}
