import { Ajv } from 'ajv';
import { editorSchema } from '../../../client/authoring/editor-schema.ts';
import { GPT } from '../../support/invoices.ts';

const accepts = new Ajv({ allowUnionTypes: true }).compile(editorSchema());
const inBranch = (step) => ({
  name: 'x',
  models: { gpt: GPT },
  steps: [{ name: 'c', type: 'condition', if: 'a', then: [{ name: 'größe', type: 'extract', schema: {}, ...step }] }],
});

test.each([
  [{}, true],
  [{ revisions: `$\{N:-3}`, onError: `$\{MODE}`, count: { revisions: 2 } }, true],
  [{ revisions: 'three' }, false],
  [{ revision: 3 }, false],
  [{ type: 'extrct' }, false],
  [{ schema: undefined }, false],
  [{ consensus: { threshold: 2 } }, false],
])('a step with %j is accepted: %s', (step, expected) => {
  expect(accepts(inBranch(step))).toBe(expected);
});
