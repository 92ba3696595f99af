import type { HttpProviderName } from '../shared/models/settings.ts';
import type { OutputSupport } from './output-modes.ts';

/** Where a provider lives, and how it can hold a model to a schema. */
interface Preset extends OutputSupport {
  baseUrl?: string;
  baseUrlEnv?: string;
  apiKeyEnv?: string;
}

export const PRESETS: Record<HttpProviderName, Preset> = {
  openai: {
    baseUrl: 'https://api.openai.com/v1',
    baseUrlEnv: 'OPENAI_BASE_URL',
    apiKeyEnv: 'OPENAI_API_KEY',
    dialect: 'openai',
    showsSchemaTo: /^(ft:)?(gpt-\d|o\d)/,
  },
  anthropic: {
    baseUrl: 'https://api.anthropic.com',
    baseUrlEnv: 'ANTHROPIC_BASE_URL',
    apiKeyEnv: 'ANTHROPIC_API_KEY',
    dialect: 'anthropic',
    showsSchemaTo: /claude/,
    lacksJsonMode: true,
  },
  'openai-compatible': { dialect: 'plain' },
  gemini: {
    baseUrl: 'https://generativelanguage.googleapis.com/v1beta/openai',
    apiKeyEnv: 'GEMINI_API_KEY',
    dialect: 'plain',
  },
  deepseek: {
    baseUrl: 'https://api.deepseek.com/v1',
    apiKeyEnv: 'DEEPSEEK_API_KEY',
    dialect: 'plain',
    defaultMode: 'json',
  },
  ollama: { baseUrl: 'http://127.0.0.1:11434/v1', dialect: 'plain' },
  // Many of its hosts enforce a schema only in OpenAI's strict form.
  openrouter: { baseUrl: 'https://openrouter.ai/api/v1', apiKeyEnv: 'OPENROUTER_API_KEY', dialect: 'openai' },
};
