import { estimateUsage } from '../../providers/estimate.ts';
import { untakenFiles } from '../../providers/files.ts';
import { modelSettings } from '../../providers/settings.ts';

const scan = { name: 'scan.pdf, pages 2 and 5', mediaType: 'application/pdf', base64: 'AAAA', pages: 2, offset: 0 };
const photo = { name: 'photo.png', mediaType: 'image/png', base64: 'AAAA', pages: 1, offset: 0 };
const sized = (file, megabytes) => ({ ...file, base64: 'A'.repeat((megabytes * 4_000_000) / 3) });
const model = (provider, more = {}) => modelSettings.parse({ provider, model: 'm', ...more });

test.each([
  ['openai', {}, []],
  ['anthropic', {}, []],
  ['gemini', {}, [scan]],
  ['deepseek', {}, [scan, photo]],
  ['./mine.ts#ask', {}, [scan, photo]],
  ['ollama', { files: ['image'] }, [scan]],
  ['openai', { files: [] }, [scan, photo]],
])('%s with %j is refused just the files that it does not take', (provider, more, untaken) => {
  const sentence = untakenFiles(model(provider, more), [scan, photo]);
  expect([scan, photo].filter(({ name }) => sentence?.includes(name))).toEqual(untaken);
  expect(untakenFiles(model(provider, more), [])).toBeUndefined();
});

test('the sentence gives the setting that would let the files through', () => {
  expect(untakenFiles(model('gemini'), [scan, photo])).toBe(
    'Model m takes no PDF files, and there is no text to read in scan.pdf, pages 2 and 5: choose another model, ' +
      'leave input.ocr on, or set files: [image, pdf] if it does take them.',
  );
  expect(untakenFiles(model('ollama'), Array(25).fill(photo))).toContain('photo.png; and 15 more:');
});

test.each([
  ['claude-haiku-4-5-20251001', 100],
  ['claude-sonnet-4-6', 600],
  ['claude-haiku-5-5', 600],
])('%s takes %i pages', (name, pages) => {
  const settings = model('anthropic', { model: name });
  expect(untakenFiles(settings, [{ ...scan, pages }])).toBeUndefined();
  expect(untakenFiles(settings, [{ ...scan, pages }, photo])).toContain(`not the ${pages + 1} of scan.pdf`);
});

test('sizes are limited for a request, and an image of any size is scaled later', () => {
  expect(untakenFiles(model('anthropic'), [sized(scan, 12), sized(photo, 9)])).toBeUndefined();
  expect(untakenFiles(model('anthropic'), [scan, sized(photo, 12)])).toBeUndefined();
  expect(untakenFiles(model('openai'), [sized(scan, 27), sized(scan, 27)])).toMatch(/at most 50 MB .* not the 54 MB/);
});

test('an estimate counts pages, and not bytes', () => {
  const input = (attachments) =>
    estimateUsage({ system: '', messages: [{ role: 'user', content: 'a', attachments }] }, model('openai')).input;
  expect(input([sized(scan, 3), photo]) - input(undefined)).toBe(9000);
});
