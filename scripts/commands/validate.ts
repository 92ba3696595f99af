import { validatePipeline } from '../../client/authoring/validate.ts';
import { modelsInUse } from '../../shared/pipeline/pipeline.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { print, tell } from '../terminal/output.ts';
import { counted, printable } from '../terminal/text.ts';

export async function validate(file: string): Promise<number> {
  const pipeline = await validatePipeline(file, tell);
  const size = `${counted(pipeline.steps.length, 'step')}, ${counted(modelsInUse(pipeline).length, 'model')}`;
  await print(printable(`${file} is valid: ${size}.`));
  return EXIT.done;
}
