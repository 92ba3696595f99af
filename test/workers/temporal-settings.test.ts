import { configuredTemporal } from '../../workers/temporal-settings.ts';
import { folderWith } from '../support/project.ts';

const address = '127.0.0.1:1';
const settingsWith = (file, env = {}) =>
  configuredTemporal({
    TEMPORAL_ADDRESS: address,
    TEMPORAL_CONFIG_FILE: folderWith().write('temporal.toml', file),
    ...env,
  });

test.each(['', '# Nothing yet\n'])('a configuration file without profiles counts as none: %j', async (file) => {
  expect(await settingsWith(file, { TEMPORAL_API_KEY: '' })).toEqual({ connection: { address }, namespace: 'default' });
});

test('a key turns TLS on, and variables go over the profile', async () => {
  const file = '[profile.cloud]\naddress = "127.0.0.1:2"\nnamespace = "bills"\napi_key = "key"';
  expect(await settingsWith(file, { TEMPORAL_PROFILE: 'cloud' })).toEqual({
    connection: { address, apiKey: 'key', tls: true },
    namespace: 'bills',
  });
});

test.each([
  ['', { TEMPORAL_PROFILE: 'cloud' }, "Profile 'cloud' not found"],
  ['', { TEMPORAL_TLS_CLIENT_CERT_DATA: 'pem' }, 'mTLS needs both a client certificate and its key'],
  ['', { TEMPORAL_TLS_SERVER_CA_CERT_PATH: 'missing.pem' }, 'missing.pem'],
  ['[profile.default]\napi_key = top-secret', {}, 'Invalid TOML'],
])('wrong settings are refused by name, without quoting the file: %j %j', async (file, env, cause) => {
  const { kind, message } = await settingsWith(file, env).catch((error) => error);
  expect([kind, message]).toEqual(['usage', expect.stringContaining(cause)]);
  expect(message).not.toContain('top-secret');
});
