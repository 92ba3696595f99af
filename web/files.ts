import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';

/** The build puts here web/page and the parts of shared/ that it imports. */
const PUBLIC = new URL('public/', import.meta.url);
/** The packages that the page imports, each with its ES module. */
const LIBRARIES = {
  preact: 'preact',
  'preact/hooks': 'preact/hooks',
  'preact/jsx-runtime': 'preact/jsx-runtime',
  'fastest-levenshtein': 'fastest-levenshtein/esm/mod.js',
};
const IMPORT_MAP = JSON.stringify({
  imports: Object.fromEntries(Object.keys(LIBRARIES).map((name) => [name, `./${name}.js`])),
});

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>tercet</title>
<link rel="icon" href="web/page/icon.svg">
<link rel="stylesheet" href="web/page/styles/page.css">
<script type="importmap">${IMPORT_MAP}</script>
<script type="module" src="web/page/main.js"></script>
<body></body>
</html>`;

const POLICY = [
  "default-src 'none'",
  `script-src 'self' 'sha256-${createHash('sha256').update(IMPORT_MAP).digest('base64')}'`,
  "style-src 'self'",
  // A page's image is fetched with the token, and shown from memory.
  "img-src 'self' blob:",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  // With no policy to make them, no string can be turned into markup.
  "require-trusted-types-for 'script'",
  "trusted-types 'none'",
];

export const HEADERS = {
  'content-security-policy': POLICY.join('; '),
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'same-origin',
  'x-content-type-options': 'nosniff',
};

const TYPES = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };

interface PageFile {
  type: string;
  body: string | Buffer;
}

/** All that the browser may load, by path. It is read once, so no request ever names a file on disk. */
export async function readFiles(): Promise<Map<string, PageFile>> {
  const files = new Map<string, PageFile>([['/', { type: 'text/html', body: PAGE }]]);
  const add = async (path: string, type: string, source: URL): Promise<void> => {
    files.set(`/${path}`, { type, body: await readFile(source) });
  };
  for (const [name, module] of Object.entries(LIBRARIES)) {
    await add(`${name}.js`, TYPES.js, new URL(import.meta.resolve(module)));
  }
  const all = (await readdir(PUBLIC, { recursive: true })).map((path) => path.replaceAll('\\', '/'));
  for (const [extension, type] of Object.entries(TYPES)) {
    const paths = all.filter((path) => path.endsWith(`.${extension}`));
    await Promise.all(paths.map((path) => add(path, type, new URL(path, PUBLIC))));
  }
  return files;
}
