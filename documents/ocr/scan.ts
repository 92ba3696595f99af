import type { ExportPlace } from '../../shared/pipeline/pipeline.ts';
import type { Draw } from '../image/picture.ts';
import type { Box } from '../pdf/geometry.ts';

export interface OcrSettings {
  languages: string[];
  /** Where the user's own is. */
  engine?: ExportPlace | 'caller';
}

/** A page, or a part of one, whose text is only drawn. Its boxes are in shares of the page. */
export interface Scan {
  page: number;
  draw: Draw;
  /** What `draw` shows, if that is not the whole page. */
  area?: Box;
  /** It stands among text, and may as well be a photo or a chart. */
  isPicture?: boolean;
  /** Words that the page has as text already. */
  known?: Box[];
}
