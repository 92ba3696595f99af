import { mermaidOf } from '../../../client/authoring/mermaid.ts';
import { loadPipeline } from '../../../loader/load.ts';
import { GPT } from '../../support/invoices.ts';

const ask = (name, more = {}) => ({ name, type: 'llm', prompt: 'Hi', ...more });

test('branches part and meet again, and an expression stays text', async () => {
  const steps = [
    ask('end'),
    { name: 'is_ok', type: 'validate', assert: 'id != "<b>`#;"', retry: { step: 'end' } },
    {
      name: 'route',
      type: 'condition',
      if: 'input.a',
      then: [{ name: 'both', type: 'parallel', branches: [[ask('a')], [ask('b', { when: 'input.b' })]] }],
    },
  ];
  const { pipeline } = await loadPipeline({ name: 'x', models: { gpt: GPT }, steps });

  expect(mermaidOf(pipeline)).toBe(`flowchart TD
  input(["document"])
  step0["end (llm)<br>1 × gpt"]
  input --> step0
  step1{{"is_ok (validate)<br>id #33;= #34;#60;b#62;#96;#35;#59;#34;"}}
  step0 --> step1
  step1 -.->|retry| step0
  step5{"route (condition)<br>input.a"}
  step1 --> step5
  step4[/"both (parallel)"\\]
  step5 -->|then| step4
  step2["a (llm)<br>1 × gpt"]
  step4 --> step2
  step3["b (llm)<br>1 × gpt<br>when input.b"]
  step4 --> step3
  result(["result"])
  step2 --> result
  step3 --> result
  step5 -->|else| result`);
});
