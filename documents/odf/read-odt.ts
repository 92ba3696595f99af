import { posix } from 'node:path';
import type { Content } from '../content.ts';
import { attribute, child, isElement, outermost, tidy } from '../markup.ts';
import type { Archive } from '../office/archive.ts';
import { Omissions } from '../omissions.ts';
import { marginsOf } from './margins.ts';
import { Styles } from './styles.ts';
import { TextReader } from './text.ts';

/** The text with tracked changes accepted, between its headers and its notes and footers. */
export function readOdt(archive: Archive, file: string): Content {
  const [content, common] = [archive.xml('content.xml'), archive.bytes('styles.xml') ? archive.xml('styles.xml') : []];
  const [styles, omissions] = [new Styles(), new Omissions()];
  const pictures: { place: string; path: string }[] = [];
  const pages = new Set<string | undefined>();
  let [paragraphs, margin] = [0, ''];
  const place = (): string => margin || `paragraph ${Math.max(paragraphs, 1)}`;
  const hasBackdrop =
    outermost(content, 'custom-shape', 'rect', 'frame').length > 0 ||
    outermost(common, 'page-layout-properties').some((page) =>
      /^#(?!f{6})/i.test(attribute(page, 'background-color') ?? ''),
    );
  const reader = new TextReader(styles, {
    archive,
    comment: 'a comment',
    omit: (what, outcome) => omissions.note(what, place(), outcome),
    notePicture: (path) => margin || pictures.push({ place: place(), path }),
    noteWhiteText: () =>
      hasBackdrop || omissions.note('white text on a white page', place(), 'It was read, though nobody sees it'),
    begin: (family, style) => {
      if (family === 'paragraph') paragraphs++;
      const page = styles.value(family, style, 'master-page-name');
      if (!margin && (page || pages.size === 0)) pages.add(page || 'Standard');
    },
  });
  styles.add([...common, ...content]);
  const body = tidy(reader.textOf(child(child(content.find(isElement), 'body'), 'text')?.children));
  // Both parts have automatic styles, under the same names.
  styles.add(common);
  for (const page of pages) pages.add(attribute(styles.named('master-page', page), 'next-style-name'));
  const [headers, footers] = (['header', 'footer'] as const).map((side) => {
    margin = `a ${side}`;
    const margins = [...pages].flatMap((page) => marginsOf(styles.named('master-page', page), side));
    return [...new Set(margins.map(({ children }) => tidy(reader.textOf(children))))];
  });
  // A scan that was pasted into the document has no text but its pictures.
  const enclosed = pictures.flatMap(({ place, path }) => {
    const bytes = body === '' && archive.bytes(path);
    if (!bytes) omissions.note('a picture', place);
    return bytes ? { name: posix.basename(path), bytes } : [];
  });
  const text = [headers, body, reader.notes.join('\n'), footers].flat().filter(Boolean).join('\n\n');
  return { text, enclosed, warnings: omissions.warningsFor(file) };
}
