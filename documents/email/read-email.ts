import { type Address, decodeWords, type Email } from 'postal-mime';
import type { Content, NamedBytes } from '../content.ts';
import { Omissions } from '../omissions.ts';
import { addressOf, fileOf, leavesOut, relatedIn } from './attachments.ts';
import { Body } from './body.ts';
import { bytesOf, isBodyText, leavesOf, type Part, parseMime, typeOf } from './mime.ts';
import { signedMessageIn } from './signed.ts';

/** @param encoding for text that declares none. */
export async function readEmail({ name, bytes }: NamedBytes, encoding?: string): Promise<Content> {
  const raw = bytes.toString('latin1').replace(/^(\xef\xbb\xbf)?\s*/, '');
  if (raw.startsWith('From ') && /\nFrom .*\r?\n[\w-]+:/.test(raw)) {
    throw new Error('it is a mailbox of several emails. Save each as an EML file');
  }
  const { email, root: outer } = await parseMime(
    Buffer.from(raw.includes('\n') ? raw : raw.replaceAll('\r', '\n'), 'latin1'),
  );
  const root = await opened(outer);
  const omissions = new Omissions();
  const boundary = outer.childNodes.length > 0 && outer.contentType.parsed.params.boundary;
  if (boundary && !raw.includes(`--${boundary}--`))
    omissions.note('no proper end', 'its last part', 'It may be cut short');
  const files = leavesOf(root).filter((part) => !isBodyText(part));
  const body = new Body(omissions, new Set(files.flatMap((part) => addressOf(part) ?? [])), encoding);
  const text = await body.textOf(root);
  const related = new Set(text === '' ? [] : relatedIn(root));
  const enclosed = files.flatMap((part, index) =>
    related.has(part) && leavesOut(part, body.decorations, omissions) ? [] : fileOf(part, index, omissions),
  );
  return { text: `${headOf(email)}\n\n${text}`.trim(), enclosed, warnings: omissions.warningsFor(name) };
}

/** The message itself, if a signature wraps it. */
async function opened(root: Part): Promise<Part> {
  if (!/multipart\/encrypted|pkcs7-mime/.test(typeOf(root))) return root;
  const message = signedMessageIn(bytesOf(root));
  if (message) return (await parseMime(message)).root;
  if (root.contentType.parsed.params['smime-type'] === 'signed-data') return root;
  throw new Error('it is encrypted. Save a decrypted copy');
}

function headOf(email: Email): string {
  const headers = {
    From: listed(email.from && [email.from]),
    To: listed(email.to),
    Cc: listed(email.cc),
    Bcc: listed(email.bcc),
    'Reply-To': listed(email.replyTo),
    // As written, since another time zone may make it another day.
    Date: decodeWords(email.headers.find(({ key }) => key === 'date')?.value ?? ''),
    Subject: email.subject,
  };
  return Object.entries(headers)
    .flatMap(([name, value]) => (value ? `${name}: ${value}` : []))
    .join('\n');
}

function listed(addresses: Address[] | undefined): string | undefined {
  return addresses
    ?.flatMap((address) => address.group ?? address)
    .map(({ name, address }) => (name && address ? `${name} <${address}>` : name || address))
    .join(', ');
}
