// The limit: calls through the SDK, with no schema, vote or storage. Takes URL, FILE, the calls in flight and the calls a document.
import { readFileSync } from 'node:fs';
import OpenAI from 'openai';

const [baseURL, file, width, each = 3] = process.argv.slice(2);
const client = new OpenAI({ baseURL, apiKey: 'none' });
const texts = readFileSync(file, 'utf8')
  .trim()
  .split('\n')
  .map((line) => JSON.parse(line).text);
let next = 0;

async function keepAsking() {
  while (next < texts.length * each) {
    const messages = [{ role: 'user', content: texts[Math.floor(next++ / each)] }];
    const { choices } = await client.chat.completions.create({ model: 'gpt-5.6-luna', messages });
    JSON.parse(choices[0].message.content);
  }
}

await Promise.all(Array.from({ length: Number(width) }, keepAsking));
