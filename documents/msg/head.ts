import type { Properties } from './properties.ts';

const RECIPIENT_TYPES = ['To', 'Cc', 'Bcc'];

/** The headers that the mail came with. For one that was never received, they are made from its properties. */
export async function headOf(message: Properties): Promise<string> {
  const received = (await message.text('headers')).replace(/\r?\n[ \t]+/g, ' ').split(/\r?\n\r?\n/)[0] ?? '';
  const recipients = message.listed('recip');
  const made: Record<string, string> = {
    From:
      (await authorOf(message)) ||
      mailbox(
        await message.text('senderName'),
        await message.text('senderSmtpAddress'),
        await message.text('senderAddress'),
      ),
    'Reply-To': '',
    Date: (message.time('sent') ?? message.time('delivered'))?.toUTCString().replace('GMT', '+0000') ?? '',
    Subject: '',
  };
  for (const [index, type] of RECIPIENT_TYPES.entries()) {
    const ofType = recipients.filter((recipient) => ((recipient.number('recipientType') ?? 1) & 0xf) === index + 1);
    const mailboxes = ofType.map(async (one) =>
      mailbox(await one.text('name'), await one.text('smtpAddress'), await one.text('address')),
    );
    made[type] = (await Promise.all(mailboxes)).join(', ');
  }
  const subject = await message.text('subject');
  const lines = Object.entries(made).map(([name, own]) => {
    const value =
      name === 'Subject' && subject ? subject : new RegExp(`^${name}:(.*)`, 'im').exec(received)?.[1]?.trim() || own;
    return value && `${name}: ${value.replace(/[\r\n]+/g, ' ')}\r\n`;
  });
  return `${lines.join('')}MIME-Version: 1.0\r\n`;
}

async function authorOf(message: Properties): Promise<string> {
  const [name, ...addresses] = await Promise.all(
    (['authorName', 'authorSmtpAddress', 'authorAddress'] as const).map((key) => message.text(key)),
  );
  const isSender = name === (await message.text('senderName')) && !addresses.some((address) => address.includes('@'));
  return isSender ? '' : mailbox(name ?? '', ...addresses);
}

/** Exchange's own addresses, such as `/O=FIRM/CN=ANN`, say nothing. */
function mailbox(name: string, ...addresses: string[]): string {
  const address = addresses.find((one) => one.includes('@'));
  const quoted = name && name.replace(/^'|'$/g, '') !== address ? `"${name.replace(/["\\]/g, '\\$&')}"` : '';
  return address ? `${quoted} <${address}>`.trim() : quoted;
}
