import { invoicePipeline, invoices, readInvoice } from './invoice-data.ts';
import { createProject, jsonl } from './project.ts';

export * from './invoice-data.ts';

/** A project with pipeline.yaml and docs.jsonl, whose models answer rightly. */
export async function invoiceProject(count, settings = {}) {
  const project = await createProject({ reply: readInvoice, onPoll: (batch) => batch.finish() });
  const configure = (changed) => project.write('pipeline.yaml', invoicePipeline(project.name, changed));
  configure(settings);
  project.write('docs.jsonl', jsonl(invoices(count)));
  const command = ['run', 'pipeline.yaml', 'docs.jsonl'];
  return {
    ...project,
    configure,
    run: (...flags) => project.tercet(...command, ...flags),
    startRun: (...flags) => project.start(...command, ...flags),
  };
}

/** Lets the first `count` calls through, and holds the others in flight until `release`. */
export function holdAfter(simulator, count) {
  const answer = simulator.reply;
  let release: () => void;
  const released = new Promise<void>((resolve) => {
    release = resolve;
  });
  let seen = 0;
  simulator.reply = async (call) => {
    if (++seen > count) await released;
    return answer(call);
  };
  return () => release();
}

export const answered = (simulator) => simulator.calls.filter((call) => call.answered).length;
