import { execFileSync } from 'node:child_process';
import { copyFileSync, existsSync, readFileSync } from 'node:fs';
import { extname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import PostalMime from 'postal-mime';

const OPTIONS = { encoding: 'utf8', maxBuffer: 2 ** 28, timeout: 600_000, stdio: ['ignore', 'pipe', 'ignore'] };
const WHOLE_SHEETS = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}';

/** What pdftotext shows within the crop box. Undefined when it cannot open the file. */
function pdfText(file) {
  try {
    return execFileSync('pdftotext', ['-layout', '-cropbox', file, '-'], OPTIONS);
  } catch {
    return undefined;
  }
}

/** What LibreOffice prints. */
function printed(filter) {
  return (files, scratch) => {
    const copies = files.map((file, index) => join(scratch, `${filter.length}-${index}${extname(file)}`));
    for (const [index, file] of files.entries()) copyFileSync(file, copies[index]);
    const profile = `-env:UserInstallation=${pathToFileURL(join(scratch, 'profile'))}`;
    execFileSync('soffice', [profile, '--headless', '--convert-to', filter, '--outdir', scratch, ...copies], OPTIONS);
    return copies
      .map((copy) => copy.replace(/\.\w+$/, '.pdf'))
      .map((pdf) => (existsSync(pdf) ? pdfText(pdf) : undefined));
  };
}

/** What Chromium shows, without scripts and without fetching anything. Of an email, that is its body. */
async function browsed(files) {
  const onPath = process.env.PATH.split(':').map((folder) => join(folder, 'chromium'));
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? onPath.find(existsSync) });
  const page = await (
    await browser.newContext({ javaScriptEnabled: false, viewport: { width: 1280, height: 800 } })
  ).newPage();
  let response = {};
  await page.route('**', (route) =>
    route.request().frame() === page.mainFrame() && route.request().isNavigationRequest()
      ? route.fulfill(response)
      : route.abort(),
  );
  const texts = [];
  for (const file of files) {
    const bytes = readFileSync(file);
    const email = /\.eml$/i.test(file) && (await PostalMime.parse(bytes));
    const isUtf8 = email || !bytes.toString().includes('\uFFFD');
    const type = email && !email.html ? 'text/plain' : 'text/html';
    response = {
      body: email ? (email.html ?? email.text ?? '') : bytes,
      contentType: isUtf8 ? `${type}; charset=utf-8` : type,
    };
    const shown = page
      .goto('http://localhost/')
      .then(() => page.evaluate('document.title + "\\n" + document.body.innerText'));
    texts.push(await shown.catch(() => undefined));
  }
  await browser.close();
  return texts;
}

/** Each gives, for a list of files, the text that it shows of each. */
export const VIEWERS = [
  { name: 'pdftotext', reads: /\.pdf$/i, show: (files) => files.map(pdfText) },
  { name: 'LibreOffice', reads: /\.(docx?|odt|rtf|pptx?|odp)$/i, show: printed('pdf') },
  { name: 'LibreOffice Calc', reads: /\.(xlsx?|ods)$/i, show: printed(WHOLE_SHEETS), rounds: true },
  { name: 'Chromium', reads: /\.(x?html?|eml)$/i, show: browsed },
];
