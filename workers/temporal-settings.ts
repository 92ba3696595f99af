import type { ClientConnectConfig } from '@temporalio/envconfig';
import { messageOf, TercetError } from '../shared/errors.ts';
import type { Environment } from '../shared/pipeline/variables.ts';

export interface TemporalSettings {
  connection: ClientConnectConfig['connectionOptions'];
  namespace: string;
}

export function embeddedTemporal(address: string): TemporalSettings {
  return { connection: { address }, namespace: 'default' };
}

/** Temporal's standard variables and configuration file. */
export async function configuredTemporal(env: Environment): Promise<TemporalSettings> {
  const { loadClientConnectConfig } = await import('@temporalio/envconfig');
  // An empty TEMPORAL_API_KEY would turn TLS on.
  const variables = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
  try {
    const { connectionOptions, namespace } = loadClientConnectConfig({
      overrideEnvVars: Object.fromEntries(variables),
    });
    return { connection: connectionOptions, namespace: namespace ?? 'default' };
  } catch (error) {
    throw new TercetError('usage', `Temporal's settings cannot be read: ${messageOf(error)}.`, { cause: error });
  }
}

export function unreachableTemporal({ connection }: TemporalSettings, cause: unknown): TercetError {
  const remedy = 'Check that it runs, and check TEMPORAL_ADDRESS and its TLS settings';
  return new TercetError('server', `Cannot reach Temporal at ${connection.address}. ${remedy}.`, { cause });
}
