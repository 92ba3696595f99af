// A chat endpoint that checks nothing, so that it takes little of the cores, and the same for every contender. Takes a port, the mean
// latency in milliseconds, and how many times that the slow calls take and how rare they are. It also takes webhooks, and GET gives its count of calls.
import { createServer } from 'node:http';
import { latencyOf, recordOf } from './workload.ts';

const [port, ...timing] = process.argv.slice(2).map(Number);
let calls = 0;

/** Extrai takes a list of entities that point at each other. */
function flattened({ lines, ...bill }) {
  const items = lines.map((line, at) => ({ ...line, _type: 'Item', _temp_id: `item-${at}`, bill_ref_id: 'bill' }));
  return { result: [{ ...bill, _type: 'Bill', _temp_id: 'bill' }, ...items] };
}

function completionFor(request) {
  const record = recordOf(Number(/INV-(\d+)/.exec(request)[1]));
  const content = JSON.stringify(request.includes('"for-extrai"') ? flattened(record) : record);
  const choices = [{ index: 0, message: { role: 'assistant', content }, finish_reason: 'stop' }];
  const usage = { prompt_tokens: 700, completion_tokens: 100, total_tokens: 800 };
  return JSON.stringify({ id: 'reply', object: 'chat.completion', created: 0, model: 'any', choices, usage });
}

const server = createServer((request, response) => {
  let body = '';
  request.on('data', (piece) => (body += piece));
  request.on('end', () => {
    if (!request.url.endsWith('/completions')) return response.end(String(calls));
    const answer = () => response.setHeader('content-type', 'application/json').end(completionFor(body));
    const latency = latencyOf(++calls, ...timing);
    return latency > 0 ? setTimeout(answer, latency) : answer();
  });
});
server.keepAliveTimeout = 0;
server.listen({ host: '127.0.0.1', port, backlog: 4096 });
