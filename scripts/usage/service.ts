import { Option } from 'commander';
import { ROLES } from '../../shared/access.ts';
import { addWorkerFlags } from './servers.ts';
import { amount, budgetPerOption, port, repeated, type Usage, wholeNumber } from './usage.ts';

export function addServiceCommands({ command, onExit }: Usage): void {
  const serve = command('serve <pipeline...>', 'take documents over HTTP, and serve the review page, until stopped')
    .option('--port <port>', 'or 0 for a free one', port, 8700)
    .option('--host <ip>', 'the address to listen on (default: 127.0.0.1)')
    .option('--no-worker', "leave the work, and the models' keys, to `tercet worker`")
    .option('--batch', "gather documents for the providers' batch APIs")
    .option('--budget <usd>', 'pause a pipeline when it has cost this much', amount)
    .addOption(budgetPerOption())
    .option('--max-upload <megabytes>', 'refuse a larger document (default: 200)', amount)
    .option(
      '--max-backlog <count>',
      'answer 429 while so many documents are still to do (default: 10000)',
      wholeNumber,
    );
  addWorkerFlags(serve).action(async (pipelines, flags) =>
    onExit(await (await import('../commands/serve.ts')).serve(pipelines, flags)),
  );

  const token = command('token', 'the tokens that open the API');
  const tokens = () => import('../commands/token.ts');
  token
    .command('create <name>')
    .description('print a new token, which cannot be shown again')
    .addOption(
      new Option('--role <role>', 'each can do all that the one before can').choices(ROLES).makeOptionMandatory(),
    )
    .option('--pipeline <name>', 'only for this pipeline; can be repeated', repeated)
    .action(async (name, flags) => onExit(await (await tokens()).createToken(name, flags)));
  token
    .command('list')
    .description('list them, without their secrets')
    .option('--json', 'as JSON')
    .action(async (flags) => onExit(await (await tokens()).listTokens(flags)));
  token
    .command('revoke <name>')
    .description('refuse it from the next request on')
    .action(async (name) => onExit(await (await tokens()).revokeToken(name)));

  command('deliveries <pipeline> [id...]', "list a pipeline's webhooks that have not got through")
    .addOption(
      new Option('--status <status>', 'only these').choices(['pending', 'failed', 'delivered']).conflicts('retry'),
    )
    .option('--retry', 'send the named ones again, or all that have not got through')
    .option('--json', 'as JSON')
    .action(async (pipeline, ids, flags) =>
      onExit(await (await import('../commands/deliveries.ts')).deliveries(pipeline, ids, flags)),
    );

  command('audit', 'list who has controlled jobs, forgotten documents and changed tokens')
    .option('--limit <count>', 'how many, newest first', wholeNumber, 100)
    .option('--json', 'as JSON')
    .action(async (flags) => onExit(await (await import('../commands/audit.ts')).audit(flags)));
}
