// The limit: three calls a document through the SDK, with no schema, vote or storage. Takes URL, FILE and the width.
import { readFileSync } from 'node:fs';
import OpenAI from 'openai';

const [baseURL, file, width] = process.argv.slice(2);
const client = new OpenAI({ baseURL, apiKey: 'none' });
const documents = readFileSync(file, 'utf8').trim().split('\n');
let next = 0;

async function keepAsking() {
  while (next < documents.length * 3) {
    const messages = [{ role: 'user', content: JSON.parse(documents[Math.floor(next++ / 3)]).text }];
    const { choices } = await client.chat.completions.create({ model: 'gpt-5.6-luna', messages });
    JSON.parse(choices[0].message.content);
  }
}

await Promise.all(Array.from({ length: Number(width) }, keepAsking));
