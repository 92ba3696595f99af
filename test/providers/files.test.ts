import { useBatches } from './batches/fixtures.ts';
import { askServerThatSends, open, requestFor, useSimulator } from './fixtures.ts';

const attach = (name, mediaType, bytes) => ({ name, mediaType, base64: bytes.toString('base64'), pages: 1, offset: 0 });
const PDF = Buffer.concat([Buffer.from('%PDF-1.7\n'), Buffer.alloc(1_000_000, 0xfe)]);
const PNG = Buffer.from('\x89PNG\r\n', 'latin1');
const scan = attach('scan.pdf, page 2', 'application/pdf', PDF);
const photo = attach('photo.png', 'image/png', PNG);
const broken = attach('broken.pdf, page 7', 'application/pdf', PNG);
const turn = (content, ...attachments) => ({ messages: [{ role: 'user', content, attachments }] });

describe.each(['openai', 'anthropic'])('files at %s', (provider) => {
  const world = useBatches(provider);

  test('arrive whole and named, live and in a batch', async () => {
    const { ask } = await world.reopen();
    await ask('', turn('Page one', scan, photo));
    await world.finished([''], turn('Page one', scan, photo));
    const [live, batched] = world.simulator.calls;
    expect(live.files.map(({ mediaType, bytes }) => [mediaType, bytes.toString('base64')])).toEqual([
      ['application/pdf', scan.base64],
      ['image/png', photo.base64],
    ]);
    expect(live.user).toBe('File: scan.pdf, page 2\nFile: photo.png\nPage one');
    expect(batched.body).toEqual(live.body);
  });

  test('need no text beside them', async () => {
    const { ask } = await world.reopen();
    expect((await ask('', turn(' \n', photo))).text).toBe('File: photo.png');
  });

  test('leave no trace in a request that has none', async () => {
    const { preview } = (await world.reopen()).provider;
    expect(JSON.stringify(preview(requestFor('', turn('a'))).messages.at(-1))).toBe('{"role":"user","content":"a"}');
  });

  test('fail only their own call when they are refused', async () => {
    const { ask } = await world.reopen();
    await expect(ask('', turn('a', broken))).rejects.toMatchObject({
      action: 'fail-call',
      kind: 'file-refused',
      message: expect.stringMatching(/not valid.*Sent as files: broken\.pdf, page 7\.$/),
    });
    const { id } = await world.finished([''], turn('a', broken));
    expect(await world.outcomes(id)).toEqual(['fail-call file-refused']);
  });
});

describe('a server that takes no PDFs', () => {
  const world = useSimulator();

  test.each(['ollama', 'deepseek'])('%s fails the call, naming the pages', async (provider) => {
    const { ask } = await world.open(provider);
    const message = expect.stringContaining(scan.name);
    await expect(ask('', turn('a', scan))).rejects.toMatchObject({ action: 'fail-call', message });
  });
});

test.each([
  [404, 'No endpoints found that support image input', 'file-refused'],
  [500, 'image input is not supported - hint: you may need to provide the mmproj', 'file-refused'],
  [400, 'Invalid parameter: image_url is only supported by certain models.', 'file-refused'],
  [400, 'qwen3 is not a multimodal model', 'file-refused'],
  [404, 'The model `gpt-image-9` does not exist', 'unknown-model'],
  [400, "Invalid schema for response_format: 'image' is not required", 'schema-refused'],
])('HTTP %i, "%s" is %s', async (status, message, kind) => {
  await expect(askServerThatSends(status, { error: { message } })).rejects.toMatchObject({ kind });
});

test('a custom provider is handed the files', async () => {
  const custom = ({ messages }) => JSON.stringify(messages[0].attachments);
  const { ask } = await open({ provider: './mine.ts#ask' }, { custom });
  expect(JSON.parse((await ask('', turn('a', photo))).text)).toEqual([photo]);
});

test('a mock knows a file by its name', async () => {
  const { ask } = await open({ provider: 'mock', replies: [{ match: 'photo.png', replies: ['seen'] }] });
  expect((await ask('', turn('', photo))).text).toBe('seen');
});
