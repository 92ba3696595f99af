import type { ClientConfigProfile, ClientConnectConfig } from '@temporalio/envconfig';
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
  const { loadClientConfigProfile, toClientOptions } = await import('@temporalio/envconfig');
  // An empty TEMPORAL_API_KEY would turn TLS on.
  const variables = Object.entries(env).filter((entry): entry is [string, string] => Boolean(entry[1]));
  const overrideEnvVars = Object.fromEntries(variables);

  function readProfile(): ClientConfigProfile {
    try {
      return loadClientConfigProfile({ overrideEnvVars });
    } catch (error) {
      // The SDK trips over a file that has no profiles, such as an empty one.
      if (!messageOf(error).startsWith('Cannot read properties of undefined')) throw error;
      return loadClientConfigProfile({ overrideEnvVars, configSource: { data: '[profile]' } });
    }
  }

  try {
    const profile = readProfile();
    // The SDK would connect without either.
    if (!profile.tls?.clientCert !== !profile.tls?.clientKey) {
      throw new Error('mTLS needs both a client certificate and its key');
    }
    const { connectionOptions, namespace } = toClientOptions(profile);
    return { connection: connectionOptions, namespace: namespace ?? 'default' };
  } catch (error) {
    // Further lines quote the file, which may hold a key.
    const [cause] = messageOf(error).split('\n');
    const remedy = "Check the TEMPORAL_ variables and Temporal's configuration file";
    throw new TercetError('usage', `Temporal's settings cannot be read (${cause}). ${remedy}.`);
  }
}

export function unreachableTemporal({ connection }: TemporalSettings, cause: unknown): TercetError {
  const remedy = connection.address?.includes('://')
    ? 'Write TEMPORAL_ADDRESS as host:port, without a scheme'
    : 'Check that it runs, and check TEMPORAL_ADDRESS, its key and its TLS settings';
  return new TercetError('server', `Cannot reach Temporal at ${connection.address}. ${remedy}.`, { cause });
}

export function refusedWorker({ namespace }: TemporalSettings, cause: unknown): TercetError {
  // The native core buries the server's words in a dump of its reply.
  const words = /message: "(.+?)\.?", /.exec(messageOf(cause))?.[1] ?? messageOf(cause);
  const remedy = 'Check TEMPORAL_NAMESPACE, and what the key may use';
  return new TercetError('server', `Cannot start a worker in namespace "${namespace}" (${words}). ${remedy}.`, {
    cause,
  });
}
