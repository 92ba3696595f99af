import PostalMime, { type Address, type Attachment, decodeWords } from 'postal-mime';
import type { Content, NamedBytes } from '../content.ts';
import { htmlText } from '../html/read-html.ts';

/** Below this, an image within the body is a logo or an icon. */
const SMALLEST_PICTURE_BYTES = 30_000;
const SIGNATURE = /^application\/(x-)?(pkcs7|pgp)-signature$/;
const ENCRYPTED = /multipart\/encrypted|pkcs7-mime(?!.*signed-data)/i;

export async function readEmail(bytes: Buffer): Promise<Content> {
  const raw = bytes.toString('latin1').replace(/^(\xef\xbb\xbf)?\s*/, '');
  if (raw.startsWith('From ') && /\nFrom .*\r?\n[\w-]+:/.test(raw)) {
    throw new Error('it is a mailbox of several emails. Save each as an EML file');
  }
  const message = Buffer.from(raw.includes('\n') ? raw : raw.replaceAll('\r', '\n'), 'latin1');
  const email = await PostalMime.parse(message, { forceRfc822Attachments: true });
  const header = (name: string): string => email.headers.find(({ key }) => key === name)?.value ?? '';
  if (ENCRYPTED.test(header('content-type'))) throw new Error('it is encrypted. Save a decrypted copy');
  const headers = {
    From: listed(email.from && [email.from]),
    To: listed(email.to),
    Cc: listed(email.cc),
    'Reply-To': listed(email.replyTo),
    // As written, since another time zone may make it another day.
    Date: decodeWords(header('date')),
    Subject: email.subject,
  };
  const head = Object.entries(headers).flatMap(([name, value]) => (value ? `${name}: ${value}` : []));
  // The plain version often lacks the tables, or only points to the other.
  const body = htmlText(email.html ?? '') || (email.text?.trim() ?? '');
  const enclosed = email.attachments.flatMap((attachment, index) => {
    const file = fileOf(attachment, index);
    const isDecoration = body !== '' && attachment.related && file.bytes.length < SMALLEST_PICTURE_BYTES;
    return (isDecoration && attachment.mimeType.startsWith('image/')) || SIGNATURE.test(attachment.mimeType)
      ? []
      : file;
  });
  return { text: `${head.join('\n')}\n\n${body}`.trim(), enclosed };
}

function listed(addresses: Address[] | undefined): string | undefined {
  return addresses
    ?.flatMap((address) => address.group ?? address)
    .map(({ name, address }) => (name && address ? `${name} <${address}>` : name || address))
    .join(', ');
}

function fileOf({ filename, mimeType, content }: Attachment, index: number): NamedBytes {
  const extension = { 'message/rfc822': '.eml', 'text/html': '.html' }[mimeType] ?? '';
  const bytes = typeof content === 'string' ? Buffer.from(content) : Buffer.from(new Uint8Array(content));
  return { name: filename || `attachment ${index + 1}${extension}`, bytes };
}
