/**
 * A cheap model of each provider whose variables are set, and those in TERCET_LIVE_MODELS, which is a JSON list of models' settings.
 * A cloud's own credentials are used only for a model that is listed there.
 */
export function liveModels() {
  const { env } = process;
  const usual = {
    OPENAI_API_KEY: [
      { provider: 'openai', model: 'gpt-5.6-luna' },
      { provider: 'openai', model: 'gpt-5.6-luna', api: 'responses' },
    ],
    ANTHROPIC_API_KEY: [{ provider: 'anthropic', model: 'claude-haiku-5-5' }],
    GEMINI_API_KEY: ['google', 'gemini'].map((provider) => ({ provider, model: 'gemini-3.8-flash' })),
    DEEPSEEK_API_KEY: [{ provider: 'deepseek', model: 'deepseek-chat' }],
    OPENROUTER_API_KEY: [{ provider: 'openrouter', model: 'openai/gpt-5.6-luna' }],
    AWS_BEARER_TOKEN_BEDROCK: [{ provider: 'bedrock', model: 'global.anthropic.claude-haiku-4-5-20251001-v1:0' }],
    GOOGLE_OAUTH_ACCESS_TOKEN: [{ provider: 'vertex', model: 'gemini-3.8-flash' }],
  };
  const models = [
    ...Object.entries(usual).flatMap(([name, some]) => (env[name] ? some : [])),
    ...JSON.parse(env.TERCET_LIVE_MODELS || '[]'),
  ];
  if (models.length === 0)
    throw new Error(`Set one of ${Object.keys(usual).join(', ')}, or list models in TERCET_LIVE_MODELS.`);
  return models;
}
