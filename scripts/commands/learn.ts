import type { PipelineLearning } from '../../client/learning/from-pipeline.ts';
import { checkSources, learnFromAnswers } from '../../client/learning/learn.ts';
import { type MergeFlags, voteOptionsIn } from '../../client/merge.ts';
import { checkWritable } from '../../client/writable.ts';
import { isObject } from '../../shared/json/json.ts';
import type { Profile } from '../../shared/learning/profile.ts';
import { EXIT } from '../terminal/interrupt.ts';
import { jsonText, tell, writeLines } from '../terminal/output.ts';
import { counted, table } from '../terminal/text.ts';

interface LearnFlags extends PipelineLearning, MergeFlags {
  output: string;
  pipeline?: string;
}

const LONGEST_LINE = 120;

export async function learnCommand(cases: string | undefined, flags: LearnFlags): Promise<number> {
  const { pipeline, output } = flags;
  checkSources(cases !== undefined, flags);
  await checkWritable(output, [cases, pipeline]);
  if (pipeline === undefined)
    return save(await learnFromAnswers(cases ?? [], await voteOptionsIn(flags, process.cwd()), flags.fields), output);
  const [{ withTrials }, { learnFromPipeline }] = await Promise.all([
    import('./eval.ts'),
    import('../../client/learning/from-pipeline.ts'),
  ]);
  return withTrials(async (servers, work) =>
    save(await learnFromPipeline(servers, pipeline, cases, flags, work), output),
  );
}

async function save(profile: Profile, file: string): Promise<number> {
  await writeLines([compactly(profile, '')], file);
  tell(
    [
      `Learnt from ${counted(profile.cases, 'case')}${file === '-' ? '' : `, into ${file}`}.`,
      ...findingsOf(profile),
    ].join('\n'),
  );
  return EXIT.done;
}

function findingsOf({ heldOut, models }: Profile): string[] {
  if (!heldOut) return ['They are too few to hold any out, so no gain could be measured. The profile changes little.'];
  const figures = (['without', 'with'] as const).map((side) => {
    const { f1, auroc, fieldError, recordError } = heldOut[side];
    return [side, ...[f1, auroc, fieldError, recordError].map((figure) => figure?.toFixed(3) ?? '')];
  });
  const unasked = Object.entries(models).flatMap(([name, { ask }]) => (ask ? [] : name));
  return [
    `On cases that it had not seen, of which ${Math.round(100 * heldOut.recordsRight)}% were wholly right:`,
    table(['profile', 'F1', 'AUROC', 'field error', 'record error'], figures),
    heldOut.gains.length > 0
      ? `It clearly improves ${heldOut.gains.join(', and ')}.`
      : 'These cases show no clear gain from it.',
    ...(unasked.length > 0 ? [`Not worth asking, and left out where the profile is used: ${unasked.join(', ')}.`] : []),
  ];
}

/** An entry a line where it fits, which makes short differences in version control. */
function compactly(value: unknown, indent: string): string {
  const whole = jsonText(value, 1).replace(/\n */g, ' ');
  if (indent.length + whole.length <= LONGEST_LINE || !(Array.isArray(value) || isObject(value))) return whole;
  const inner = `${indent}  `;
  const lines = Object.entries(value).map(
    ([key, child]) => `${inner}${isObject(value) ? `${jsonText(key)}: ` : ''}${compactly(child, inner)}`,
  );
  return `${isObject(value) ? '{' : '['}\n${lines.join(',\n')}\n${indent}${isObject(value) ? '}' : ']'}`;
}
