import { readdirSync, readFileSync } from 'node:fs';
import sharp from 'sharp';
import { lineOf } from './workload.ts';

const A4 = 'width="3440" height="4860" viewBox="0 0 595 841"';

/** Gives a function that makes different files of one invoice: uncompressed colour TIFF of 50 MB, with a scanner's noise. */
export async function bigScans() {
  const lines = JSON.parse(lineOf(1)).text.split('\n').slice(0, -1);
  const texts = lines.map((line, index) => `<text x="60" y="${100 + 24 * index}">${line}</text>`);
  const page = Buffer.from(`<svg ${A4} font-family="sans-serif" font-size="11">${texts.join('')}</svg>`);
  const { data, info } = await sharp(page).flatten({ background: 'white' }).raw().toBuffer({ resolveWithObject: true });
  for (let index = 0; index < data.length; index++) data[index] = data[index] * 0.9 + Math.random() * 16;
  const file = await sharp(data, { raw: info }).tiff({ compression: 'none' }).toBuffer();
  return (number) => {
    file.writeUInt32LE(number, 100_000);
    return file;
  };
}

/** Watches what a process and all below it hold together, on Linux. Gives a function that tells the peak in megabytes. */
export function watchMemory(pid) {
  let peak = 0;
  const watch = setInterval(() => (peak = Math.max(peak, kilobytesUnder(pid))), 50);
  return () => {
    clearInterval(watch);
    return Math.round((peak * 1024) / 1e6);
  };
}

/** As a container counts it: a program's own pages once, however many processes share them. */
function kilobytesUnder(root) {
  let [own, shared] = [0, 0];
  const pids = [root];
  for (const pid of pids) {
    try {
      const status = readFileSync(`/proc/${pid}/status`, 'utf8');
      own += Number(/RssAnon:\s*(\d+)/.exec(status)[1]);
      shared = Math.max(shared, Number(/RssFile:\s*(\d+)/.exec(status)[1]));
      for (const task of readdirSync(`/proc/${pid}/task`))
        pids.push(...(readFileSync(`/proc/${pid}/task/${task}/children`, 'utf8').match(/\d+/g) ?? []));
    } catch {
      // It has just ended.
    }
  }
  return own + shared;
}
