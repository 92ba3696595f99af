import { join } from 'node:path';
import { dryRun } from '../../client/dry-run.ts';
import { digestOf } from '../../shared/digest.ts';
import { ENGINE_VERSION } from '../../shared/engine-version.ts';
import { at, docx, PNG, paragraph, pdf, read as readFiles, texts } from '../documents/fixtures.ts';
import { CLAUDE, GPT } from '../support/invoices.ts';
import { folderWith } from '../support/project.ts';

const read = { name: 'read', type: 'extract', schema: { lines: [{ amount: 'number' }] }, revisions: 2 };

async function rehearse(models, steps, files) {
  const { folder } = folderWith({ 'p.yaml': { name: 'p', models, steps }, ...files });
  const notices = [];
  const plan = await dryRun(join(folder, 'p.yaml'), [folder], { onNotice: (notice) => notices.push(notice) });
  return { ...plan, notices };
}

test('a file is shown by its size', async () => {
  const { requests } = await rehearse({ gpt: GPT, claude: CLAUDE }, [read], { 'a.png': PNG });
  expect(requests).toHaveLength(2);
  for (const body of requests.map((request) => JSON.stringify(request.body))) {
    expect(body).toContain(`<${PNG.length} bytes>`);
    expect(body).not.toContain(PNG.toString('base64'));
  }
});

test('calls that cannot be made are told and not counted, and stop no others', async () => {
  const step = { name: 'say', type: 'llm', prompt: 'Say {{ document | url_decode }}' };
  const files = { 'a.png': PNG, 'b.txt': '%ff', 'c.txt': 'fine' };
  const { estimate, notices } = await rehearse({ gpt: { ...GPT, files: [] } }, [step], files);
  expect(estimate).toMatchObject({ documents: 3, calls: 1 });
  expect(notices).toEqual([
    expect.stringMatching(/a\.png: .*takes no images/),
    expect.stringMatching(/b\.txt: A template failed/),
  ]);
});

test("a count is not exact when its step's prompt reads an earlier step", async () => {
  const again = { ...read, name: 'again', type: 'llm', prompt: 'Check {{ steps.read.value }}', count: true };
  const { requests } = await rehearse({ gpt: GPT }, [read, again], { 'a.txt': 'A' });
  const exactness = Object.fromEntries(requests.map(({ stage, exact }) => [stage, exact]));
  expect(exactness).toEqual({ read: true, 'again#count': false, again: false });
});

test('what a model is asked changes only together with ENGINE_VERSION', async () => {
  const say = { name: 'say', type: 'llm', prompt: 'Sum up {{ document }}' };
  const guided = { instructions: 'Read.', context: 'A bill.', guidelines: 'Be exact.', checklist: 'Add up.' };
  const files = {
    'a.docx': docx(paragraph('Ink 7.00')),
    'a.pdf': pdf([at(50, 700, 'Ink') + at(300, 700, '7.00')]),
    'a.html': '<h1>Bill</h1><table><tr><td>Ink<td>7.00</table>',
    'a.csv': 'item;amount\nInk;7,00',
  };
  const asked = [];
  for (const step of [say, { ...read, ...guided }, { ...read, count: true }, { ...read, hierarchical: true }]) {
    asked.push((await rehearse({ gpt: GPT }, [step], { 'a.txt': 'Ink 7.00' })).requests.map(({ body }) => body));
  }
  asked.push(texts(await readFiles(files)));

  expect({ [ENGINE_VERSION]: digestOf(asked).slice(0, 12) }).toEqual({ 1: '6322d6e3607f' });
});
