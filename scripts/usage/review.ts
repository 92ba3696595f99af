import { Option } from 'commander';
import { port, type Usage } from './usage.ts';

export function addReviewCommands({ command, onExit }: Usage): void {
  const ways = [
    new Option('--port <port>', 'of the page (default: a free one)').argParser(port),
    new Option('--export <file>', 'write the waiting documents to a file, a line each'),
    new Option('--import <file>', 'take the verdicts and corrections in such a file'),
    new Option('--gold <file>', 'write the approved records as cases for eval'),
  ];
  const review = command('review [job]', 'decide on the documents that wait, on a local page or in a file');
  for (const way of ways) review.addOption(way.conflicts(ways.flatMap((other) => (other === way ? [] : other.name()))));
  review.action(async (job, flags) =>
    onExit(
      (flags.export ?? flags.import ?? flags.gold) === undefined
        ? await (await import('../commands/review-page.ts')).openReviewPage(job, flags)
        : await (await import('../commands/review.ts')).reviewByFile(job, flags),
    ),
  );
}
