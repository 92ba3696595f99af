import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { readAny } from '../../../documents/office/read-any.ts';
import { findLibreOffice } from '../../../documents/old-office/libre-office.ts';
import { ROOT } from '../../support/programs.ts';
import { seed } from '../../support/seeds.ts';
import { until } from '../../support/until.ts';
import { read, texts } from '../fixtures.ts';
import { odf } from '../odf/fixtures.ts';

const RTF = String.raw`{\rtf1\ansi\ansicpg1252{\fonttbl{\f0\fcharset0 Arial;}{\f1\fcharset204 Arial;}{\f2\fcharset2 Symbol;}}{\info{\title No}}
\f0 5 \u8364? {\f1 \'c4\'e0} 10{\super 5}\par}`;

test('without LibreOffice, RTF is read with a warning, and a presentation says what to install', async () => {
  process.env.TERCET_LIBREOFFICE_PATH = 'none';
  try {
    expect(await readAny({ name: 'a.rtf', bytes: Buffer.from(seed('a.rtf', RTF)) })).toEqual({
      text: '5 € Да 10^5',
      warnings: [expect.stringContaining('Install LibreOffice')],
    });
    await expect(readAny({ name: 'a.odp', bytes: odf('presentation', '') })).rejects.toThrow(
      'ODP files need LibreOffice',
    );
  } finally {
    delete process.env.TERCET_LIBREOFFICE_PATH;
  }
});

test("a user's own reader comes first", async () => {
  expect(texts(await read({ 'a.rtf': RTF }, { readers: { rtf: () => 'Own' } }))).toEqual(['Own']);
});

(findLibreOffice() ? test : test.skip)('LibreOffice converts what tercet cannot read itself', async () => {
  const [{ text, warnings }] = await read({ 'a.doc': RTF });
  expect([text, warnings]).toEqual(['5 € Да 10^5', undefined]);
});

test('a conversion ends with the process that asked for it, and leaves no file', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'tercet-soffice-'));
  const [program, report] = [join(folder, 'soffice'), join(folder, 'report')];
  const script = `import { converted } from '${join(ROOT, 'dist/documents/old-office/libre-office.js')}'; await converted('${program}', Buffer.from('x'), 'doc', 'docx');`;
  writeFileSync(program, `#!/bin/sh\nsleep 600 &\necho "$! $TMPDIR" > ${report}\nwait\n`, { mode: 0o755 });
  const parser = spawn(process.execPath, ['--input-type=module', '-e', script]);
  await until(() => existsSync(report) && readFileSync(report, 'utf8').endsWith('\n'));
  const [id, files] = readFileSync(report, 'utf8').trim().split(' ');
  parser.kill('SIGKILL');
  await until(() => !existsSync(files));
  expect(`${spawnSync('ps', ['-o', 'stat=', '-p', id]).stdout}`).toMatch(/^(Z.*)?\s*$/);
  rmSync(folder, { recursive: true });
});

(findLibreOffice() ? test : test.skip)('LibreOffice fetches nothing that a file links to', async () => {
  const requests = [];
  const server = createServer(({ url }, response) => response.end(`${requests.push(url)}`)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const spaces = { office: 'office', draw: 'drawing', text: 'text' };
  const declared = Object.entries(spaces).map(
    ([prefix, name]) => `xmlns:${prefix}="urn:oasis:names:tc:opendocument:xmlns:${name}:1.0"`,
  );
  const picture = `<draw:image xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="http://127.0.0.1:${server.address().port}/a.png"/>`;
  const page = `<draw:page><draw:frame>${picture}</draw:frame><draw:frame><draw:text-box><text:p>Offer</text:p></draw:text-box></draw:frame></draw:page>`;
  const bytes = odf('presentation', '', '', {
    'content.xml': `<office:document-content ${declared.join(' ')}><office:body><office:presentation>${page}</office:presentation></office:body></office:document-content>`,
    'META-INF/manifest.xml':
      '<m:manifest xmlns:m="urn:oasis:names:tc:opendocument:xmlns:manifest:1.0"><m:file-entry m:full-path="/" m:media-type="application/vnd.oasis.opendocument.presentation"/><m:file-entry m:full-path="content.xml" m:media-type="text/xml"/></m:manifest>',
  });
  const documents = await read({ 'a.odp': bytes }).finally(() => server.close());
  expect([texts(documents), requests]).toEqual([['[Slide 1]\nOffer'], []]);
});
