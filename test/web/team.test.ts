import { createProject } from '../support/project.ts';
import { startService, tokenFor } from '../support/service.ts';
import { until } from '../support/until.ts';
import { BILL, billPdf, billPipeline, readBill } from './bills.ts';
import { button, decideBy, enter, field, inspect, press, shows, startBrowser } from './browser.ts';
import { pathOfBrowser } from './browsers.ts';

await pathOfBrowser('firefox');

const title = (tab, id) => shows(tab, '.original h2', id);
const select = (tab, pointer) => tab.locator(field(pointer)).click();

async function office(browser, ids) {
  const project = await createProject({ reply: readBill });
  project.write('bill.schema.json', BILL);
  project.write('pipeline.yaml', billPipeline(project.name));
  const [service, { open, faults }] = await Promise.all([startService(project), startBrowser(browser)]);
  for (const id of ids) await service.put(id, billPdf(id), 'wait=60s');
  const link = `${service.url}/#pipeline=${project.name}&order=oldest`;
  const signIn = async (name) => open(link, await tokenFor(project, name, 'review'));
  const totals = async () =>
    Object.fromEntries((await project.sql('SELECT _document, total::float8 FROM bill')).map(Object.values));
  return { ...project, service, faults, signIn, totals };
}

/** Drags over the page between two points of the PDF, or clicks at one. */
async function takeWords(tab, from, to = from) {
  await tab
    .locator('.page')
    .evaluate((page, y) => page.closest('.scroller').scrollTo(0, (1 - y / 792) * page.clientHeight - 200), from[1]);
  const { x, y, width, height } = await tab.locator('.page').boundingBox();
  const move = ([across, up]) => tab.mouse.move(x + (across / 612) * width, y + (1 - up / 792) * height);
  await until(() =>
    move([from[0] + 1, from[1]])
      .then(() => move(from))
      .then(() => tab.locator('.box.touched').count()),
  );
  await tab.mouse.down();
  await move(to);
  await tab.mouse.up();
}

describe.each(['chromium', 'firefox'])('in %s', (browser) => {
  test('two reviewers share a queue by keyboard, and neither loses an edit or decides unseen', async () => {
    const { service, faults, signIn, totals, sql } = await office(browser, ['A', 'B', 'C', 'D']);
    const ann = await signIn('ann');
    await title(ann, 'A');
    const ben = await signIn('ben');
    await title(ben, 'B');
    await shows(ann, '.entry', /B.*ben has it open/);

    // Ben edits B and looks at the next, and Ann decides B.
    await ben.keyboard.type('777');
    await press(ben, 'Alt+ArrowDown');
    await title(ben, 'C');
    await shows(ann, '.entry', /C.*ben has it open/);
    await press(ann, 'Alt+ArrowDown');
    await title(ann, 'B');
    await enter(ann, '248.16');
    // A second press, which comes just after the next document has appeared.
    await ann.evaluate(() => {
      const observer = new MutationObserver(() => {
        if (document.querySelector('.original h2')?.textContent !== 'D') return;
        observer.disconnect();
        setTimeout(
          () =>
            document.body.dispatchEvent(new KeyboardEvent('keydown', { key: 'Enter', ctrlKey: true, bubbles: true })),
          100,
        );
      });
      observer.observe(document.body, { childList: true, subtree: true });
    });
    await decideBy(ann);
    await title(ann, 'D');
    await shows(ben, '.left-drafts a', 'B');
    expect(await until(async () => (await totals()).B)).toBe(248.16);
    expect(await sql('SELECT document, reviewer FROM tercet.reviews')).toEqual([{ document: 'B', reviewer: 'ann' }]);

    const [{ _id: row }] = await sql('SELECT _id FROM bill');
    await ben.locator('.left-drafts a').press('Enter');
    await shows(ben, '.outdated tr', /total.*777/);
    await shows(ben, '.record header', 'completed');
    await inspect(ben, `${browser}-finished`);
    await button(ben, 'Reopen').press('Enter');
    await button(ben, 'Apply my edits').press('Enter');
    await shows(ben, '.reasons', 'ben has reopened it');
    await press(ben, 'Enter');
    await ben.getByLabel('Note').pressSequentially('by phone');
    await decideBy(ben);

    // A rejection's note outlasts Escape, and the rejection is undone.
    await decideBy(ann, 'Control+Backspace');
    await ann.keyboard.type('a copy');
    await inspect(ann, `${browser}-reject`);
    await press(ann, 'Escape');
    await decideBy(ann, 'Control+Backspace');
    expect(await ann.locator('dialog input').inputValue()).toBe('a copy');
    await press(ann, 'Enter');
    await shows(ann, '.notice', 'Rejected D');
    await ann.waitForFunction(() => !location.hash.includes('document=D'));
    await press(ann, 'Alt+U');
    await title(ann, 'D');
    expect(await ann.getByLabel('Note').inputValue()).toBe('a copy');

    await until(async () => (await totals()).B === 777);
    expect(await sql('SELECT _id FROM bill')).toEqual([{ _id: row }]);
    expect((await service.resultOf('D')).status).toBe('waiting');
    await ben.goto(`${service.url}/#${new URL(ben.url()).hash.slice(1).split('&')[0]}&document=B`);
    await button(ben, 'History').press('Enter');
    await shows(ben, '.history', /corrected at step check by ann.*reopened by ben.*by ben: by phone.*total248.16777/);
    await inspect(ben, `${browser}-history`);
    expect([await sql('SELECT document, reviewer FROM tercet.drafts'), faults]).toEqual([
      [{ document: 'D', reviewer: 'ann' }],
      [],
    ]);
  });

  test('a record is corrected on the real page, in a table, and nothing changes unnoticed', async () => {
    const { service, faults, signIn, sql } = await office(browser, ['A']);
    const tab = await signIn('ann');
    await shows(tab, `${field('/total')}[aria-selected=true]`, 'disputed');
    await shows(tab, 'img[alt="Page 2"] ~ .box.candidate');
    await inspect(tab, `${browser}-review`);
    // Its first six places are on the first page.
    await enter(tab, '248.16');
    await shows(tab, 'img[alt="Page 2"] ~ .box.selected');
    await press(tab, 'Control+z');

    await takeWords(tab, [500, 605]);
    await shows(tab, field('/total'), '248.16');
    await select(tab, '/bank/name');
    await takeWords(tab, [105, 524], [170, 524]);
    await shows(tab, field('/bank/name'), /Northern Bank(?!,)/);
    await select(tab, '/due');
    await shows(tab, 'img[alt="Page 2"]');
    await press(tab, 'Alt+PageUp');
    await shows(tab, 'img[alt="Page 1"]');
    await takeWords(tab, [260, 620]);
    await button(tab, '2027-04-03').click();
    await select(tab, '/issued');
    await enter(tab, '2027-01-16 ');

    await select(tab, '/lines/0/amount');
    await enter(tab, '-12.25');
    await shows(tab, field('/lines/0/amount'), '-12.25');
    await button(tab, 'Remove item').click();
    await shows(tab, '.notice', 'Removed lines #1');
    await button(tab, 'Undo edit').click();

    // The open box takes no click for itself.
    await select(tab, '/lines/1/amount');
    await press(tab, 'Enter');
    await button(tab, /120/).click();
    await shows(tab, field('/lines/1/amount'), '120');
    await press(tab, 'Control+z');
    await select(tab, '/lines');
    await button(tab, /add.*Delivery/).click();
    await shows(tab, field('/lines/3/item'), 'Delivery');
    await inspect(tab, `${browser}-table`);

    // The votes on the toner follow it.
    await select(tab, '/lines');
    await button(tab, 'Edit as JSON').click();
    const box = tab.getByLabel('Value of lines');
    await box.fill(JSON.stringify(JSON.parse(await box.inputValue()).slice(1)));
    await press(tab, 'Enter');
    await select(tab, '/lines/0/amount');
    await shows(tab, '.choice', '120');
    await press(tab, 'Home');
    const lowest = await tab.locator('#fields').boundingBox();
    const [x, y] = [lowest.x + lowest.width / 2, lowest.y + lowest.height - 24];
    const aimed = await tab.evaluate((at) => document.elementFromPoint(...at).closest('.cell').dataset.pointer, [x, y]);
    await tab.mouse.dblclick(x, y, { delay: 50 });
    // Firefox's driver sends two single clicks.
    if (browser === 'firefox') await press(tab, 'Enter');
    await shows(tab, `${field(aimed)} textarea`);
    await press(tab, 'Escape');

    await press(tab, 'Alt+v');
    await shows(tab, '.passage.table', 'Toner');
    await inspect(tab, `${browser}-text`);
    await press(tab, 'Alt+v');
    await button(tab, 'Rotate').click();
    await button(tab, 'Zoom in').click();
    await select(tab, '/number');
    const number = await tab.locator('img[alt="Page 1"] ~ .box.selected').boundingBox();
    await tab.mouse.move(number.x + number.width / 2, number.y + number.height / 2);
    await until(async () => (await tab.locator('.box.touched').count()) === 1);
    const touched = await tab.locator('.box.touched').boundingBox();
    expect([number.height > number.width, touched]).toEqual([true, await tab.locator('.box.selected').boundingBox()]);

    await select(tab, '/supplier');
    await tab.keyboard.type('Alder P');
    await tab.reload();
    await shows(tab, `${field('/supplier')} textarea`);
    await tab.keyboard.type('lc');
    await tab.setViewportSize({ width: 390, height: 760 });
    const approve = await button(tab, /Approve/).boundingBox();
    expect([approve.x + approve.width <= 390, approve.y + approve.height <= 760]).toEqual([true, true]);
    await decideBy(tab);

    const { data } = await until(async () =>
      [await service.resultOf('A')].find(({ status }) => status === 'completed'),
    );
    expect(data).toMatchObject({
      ...{
        supplier: 'Alder Plc',
        issued: '2027-01-16',
        due: '2027-04-03',
        total: 248.16,
        bank: { name: 'Northern Bank' },
      },
      lines: [{ amount: 129 }, { item: 'Delivery' }, { item: 'Delivery' }],
    });
    expect([await sql('SELECT FROM bill_lines'), faults]).toEqual([[{}, {}, {}], []]);
  });
});

test('a tab claims only the document that it shows, however slow its requests are, and tells of a refused draft', async () => {
  const { signIn, sql } = await office('chromium', ['A', 'B', 'C', 'D']);
  const claimed = async () =>
    (await sql('SELECT id FROM tercet.claims JOIN tercet.documents USING (job, position) ORDER BY id')).map(
      ({ id }) => id,
    );
  const tab = await signIn('ann');
  await title(tab, 'A');

  // She passes two documents that never get as far as the screen.
  await tab.route(/\/documents\/[BC]\/view/, () => {});
  for (const id of ['B', 'C', 'D']) {
    await press(tab, 'Alt+ArrowDown');
    await shows(tab, '.entry[aria-current]', new RegExp(`^${id}`));
  }
  await title(tab, 'D');
  expect(await claimed()).toEqual(['D']);

  await tab.route(/\/draft\?/, (route) => route.fulfill({ status: 413, body: 'Too large for this proxy' }));
  await enter(tab, '777');
  await shows(tab, '.notice.fault', /A draft was not saved.*413/);
  await tab.waitForFunction(() => !Object.keys(localStorage).some((key) => key.startsWith('draft')));

  // A renewal is still on its way when she leaves.
  const renewal = await new Promise((resolve) => tab.route(/\/claim\?/, resolve, { times: 1 }));
  const answered = Promise.all(
    ['PUT', 'DELETE'].map((method) =>
      tab.waitForResponse((response) => /\/claim\?/.test(response.url()) && response.request().method() === method),
    ),
  );
  await tab.getByRole('link', { name: 'Documents' }).click();
  await shows(tab, 'h1', 'Documents of');
  await renewal.continue();
  await answered;
  expect(await claimed()).toEqual([]);
});
