import type { Element, Node } from '../markup.ts';
import type { Archive } from '../office/archive.ts';
import type { Changes } from './changes.ts';
import type { Repeats } from './repeats.ts';
import type { Look, Styles } from './styles.ts';

export interface Surroundings {
  archive: Archive;
  /** What a warning calls one. */
  comment: string;
  omit(what: string, outcome?: string): void;
  notePicture(path: string): void;
  noteWhiteText?(): void;
  /** Told of each paragraph and table, with its style. */
  begin?(family: string, style: string | undefined): void;
}

/** What the reader of a paragraph, a table or a drawing needs from that of the text around it. */
export interface Reading {
  styles: Styles;
  around: Surroundings;
  changes: Changes;
  repeats: Repeats;
  /** Those of forms, by their id. */
  controls: Map<string | undefined, Element>;
  textOf(nodes: Node[] | undefined, look?: Look): string;
  boxText(nodes: Node[] | undefined): string;
  /** The mark that stands for a footnote or an endnote. */
  refer(body: Element | undefined): string;
}
