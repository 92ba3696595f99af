import { wasTruncated } from '../../../providers/ollama/truncation.ts';
import { useSimulator } from '../fixtures.ts';

const world = useSimulator();
const prose = (length) => ''.padEnd(length, 'The insured reported water damage to the kitchen floor on 3 May. ');

test.each([200, 7000, 12_000, 15_000])('a prompt of %i characters fits the window and passes', async (length) => {
  expect((await (await world.open('ollama')).ask(prose(length))).finish).toBe('complete');
});

test.each([16_400, 20_000, 200_000])('a prompt of %i characters is cut in silence, and fails', async (length) => {
  await expect((await world.open('ollama')).ask(prose(length))).rejects.toMatchObject({
    action: 'fail-call',
    kind: 'prompt-truncated',
    message: expect.stringContaining('OLLAMA_CONTEXT_LENGTH'),
  });
});

test.each([
  ['prose cut to a full window', true, prose(19_000), 4096, undefined],
  ['prose cut to a stated window', true, prose(22_000), 5000, 5000],
  ['prose in a larger window', false, prose(19_000), 4300, undefined],
  ['prose that happens to fill half a window', false, prose(9000), 2050, undefined],
  ['digits cut to half a window', true, '1234567890'.repeat(500), 2050, undefined],
  ['Russian cut to half a window', true, 'Страхователь сообщил о повреждении. '.repeat(400), 2050, undefined],
  ['Chinese of which little is left', true, '投保人报告厨房地板受损。'.repeat(600), 900, undefined],
  ['a layout that is mostly blanks', false, `Total${' '.repeat(200)}12\n`.repeat(100), 700, undefined],
])('%s: %s', (_case, truncated, content, input, contextTokens) => {
  expect(wasTruncated({ system: '', messages: [{ content }] }, { input }, contextTokens)).toBe(truncated);
});
