import type { DocumentView, PageOfDocument } from '../../../shared/review/types.ts';
import { type DocumentName, pathOf, type Refusal, requestFile } from '../api.ts';
import { useLoaded } from '../loading.ts';

/** By how large they are. */
const MOST_KEPT = { pages: 12, thumbnails: 1000 };

export interface PageImage {
  url: string;
  /** Its width by its height. */
  aspect: number;
  of: PageOfDocument;
}

const kept = {
  pages: new Map<string, Promise<HTMLImageElement>>(),
  thumbnails: new Map<string, Promise<HTMLImageElement>>(),
};

/** Decoded, and so ready to be shown. */
export function imageOf(
  name: DocumentName,
  view: DocumentView,
  { page, file }: PageOfDocument,
  pixels?: number,
): Promise<HTMLImageElement> {
  const kind = pixels === undefined ? 'pages' : 'thumbnails';
  const [images, key] = [
    kept[kind],
    JSON.stringify([name.pipeline, name.id, view.job, view.hold?.position, page, file]),
  ];
  const image = images.get(key) ?? load(`${pathOf(name)}/pages/${page}`, { file, pixels, format: 'jpeg' });
  images.delete(key);
  images.set(key, image);
  image.catch(() => images.delete(key));
  for (const [oldest, gone] of [...images].slice(0, -MOST_KEPT[kind])) {
    images.delete(oldest);
    gone.then(({ src }) => URL.revokeObjectURL(src)).catch(() => {});
  }
  return image;
}

async function load(route: string, query: Record<string, string | number | undefined>): Promise<HTMLImageElement> {
  const image = new Image();
  image.src = URL.createObjectURL(await requestFile('GET', route, { query }));
  await image.decode();
  return image;
}

/** The image may still be that of the page before. */
export function useImage(
  name: DocumentName,
  view: DocumentView,
  page: PageOfDocument | undefined,
  pixels?: number,
): { image?: PageImage; refusal?: Refusal } {
  const { value: image, refusal } = useLoaded(async () => {
    if (!page?.hasImage) return undefined;
    const { src, naturalWidth, naturalHeight } = await imageOf(name, view, page, pixels);
    return { url: src, aspect: naturalWidth / naturalHeight, of: page };
  }, [page?.page, page?.file]);
  return { image, refusal };
}
