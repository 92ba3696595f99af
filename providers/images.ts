import { remember } from '../shared/async/remember.ts';
import type { Attachment } from '../shared/attachment.ts';
import { cached } from '../shared/cached.ts';
import type { ModelRequest } from '../shared/models/call.ts';
import { attachmentsOf, kindOfFile } from '../shared/models/files.ts';
import type { ImageLimits } from './description.ts';

/** As base64, which is what providers count, that is under the lowest of their limits. */
const MOST_BYTES = 3_700_000;
/** Claude takes no more of an image that comes with many. */
const AMONG_MANY = { images: 20, side: 2000 };

/** Scales a request's images down to what the model uses of them. The cache knows them as they were. */
export function imageFitter(
  limits: ImageLimits | undefined,
): (request: ModelRequest) => ModelRequest | Promise<ModelRequest> {
  const sizesOf = cached((_: Attachment) => new Map<number, Promise<Attachment>>());
  return (request) => {
    const images = attachmentsOf(request).filter((file) => kindOfFile(file) === 'image').length;
    if (!limits || images === 0) return request;
    const side = images > AMONG_MANY.images ? Math.min(limits.side, AMONG_MANY.side) : limits.side;
    // One that cannot be decoded is left for the provider to judge.
    const fitted = (file: Attachment): Promise<Attachment> =>
      remember(sizesOf(file), side, () => scaled(file, { ...limits, side }).catch(() => file));
    const messages = request.messages.map(async ({ attachments, ...turn }) => ({
      ...turn,
      attachments:
        attachments &&
        (await Promise.all(attachments.map((file) => (kindOfFile(file) === 'image' ? fitted(file) : file)))),
    }));
    return Promise.all(messages).then((all) => ({ ...request, messages: all }));
  };
}

async function scaled(file: Attachment, { side, pixels, lacksGif }: ImageLimits): Promise<Attachment> {
  const { default: sharp } = await import('sharp');
  sharp.cache(false);
  const bytes = Buffer.from(file.base64, 'base64');
  const picture = sharp(bytes, { autoOrient: true });
  const { width, height } = (await picture.metadata()).autoOrient;
  const scale = Math.min(1, side / Math.max(width, height), Math.sqrt(pixels / (width * height)));
  if (scale === 1 && bytes.length <= MOST_BYTES && !(lacksGif && file.mediaType === 'image/gif')) return file;
  const [across, down] = [width, height].map((length) => Math.max(1, Math.floor(length * scale + 1e-6)));
  const jpeg = picture.resize(across, down, { fit: 'fill' }).flatten({ background: 'white' }).jpeg({ quality: 88 });
  return { ...file, mediaType: 'image/jpeg', base64: (await jpeg.toBuffer()).toString('base64') };
}
