import Anthropic from '@anthropic-ai/sdk';
import { afterEach, beforeEach } from '@jest/globals';
import OpenAI from 'openai';
import { type Simulator, startSimulator } from './simulator.ts';

export let simulator: Simulator;
export let openai: OpenAI;
export let anthropic: Anthropic;

/** Gives each test of the simulator a fresh one, and the real SDKs pointed at it. */
export function useSimulator(): void {
  beforeEach(async () => {
    simulator = await startSimulator();
    const options = { apiKey: 'key', maxRetries: 0, timeout: 60_000 };
    openai = new OpenAI({ ...options, baseURL: simulator.openaiUrl });
    anthropic = new Anthropic({ ...options, baseURL: simulator.anthropicUrl });
  });
  afterEach(() => simulator.close());
}
