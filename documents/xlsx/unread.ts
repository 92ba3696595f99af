import { own } from '../../shared/json/json.ts';
import { attribute, type Element, isElement, localName, outermost, textIn } from '../markup.ts';
import type { Archive } from '../office/archive.ts';
import type { Omission } from '../tables/sheets.ts';
import type { Styles } from './styles.ts';

const names = (list: string): Set<string> => new Set(list.trim().split(/\s+/));

/** What is read, or is told by its part, or shows nothing beyond the cells. */
const KNOWN_ELEMENTS = names(`
  sheetPr dimension sheetViews sheetFormatPr cols sheetData sheetCalcPr sheetProtection protectedRanges autoFilter
  sortState dataConsolidate customSheetViews mergeCells phoneticPr conditionalFormatting dataValidations hyperlinks
  printOptions pageMargins pageSetup headerFooter rowBreaks colBreaks customProperties cellWatches ignoredErrors
  smartTags drawing legacyDrawing legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts
  conditionalFormattings slicerList timelineRefs webExtensions id PLV`);
const KNOWN_PARTS = names(`
  drawing vmlDrawing table tableSingleCells queryTable pivotTable printerSettings hyperlink ctrlProp customProperty
  image slicer timeline threadedComment namedSheetView xlBinaryIndex wsSortMap`);
const NAMED: Record<string, string> = {
  sparklineGroups: 'charts in cells',
  scenarios: 'scenarios with other values',
  oleObject: 'a control or an embedded object',
  package: 'a control or an embedded object',
  control: 'a control or an embedded object',
};

/** Whatever else a sheet has that may carry content. */
export function unreadIn(archive: Archive, path: string, root: Element | undefined, styles: Styles): Omission[] {
  const elements = elementsIn(root);
  const found: Omission[] = elements
    .map(({ name }) => localName(name))
    .filter((name) => !KNOWN_ELEMENTS.has(name))
    .map((name) => ({ what: own(NAMED, name) ?? `an element "${name}" that is not known` }));
  if (elements.some(({ name }) => localName(name) === 'picture')) found.push({ what: 'a background picture' });
  for (const rules of outermost(elements, 'conditionalFormatting')) {
    if (!outermost(rules.children, 'cfRule').some((rule) => styles.changesText(rule))) continue;
    found.push({
      what: 'a conditional format that may change what cells show',
      at: (rules.attribs.sqref ?? textIn(outermost(rules.children, 'sqref')[0])).split(' ')[0],
      outcome: 'The cells were read without it',
    });
  }
  for (const { type, path: part } of archive.relationsOf(path)) {
    if (type === 'comments') {
      const notes = outermost(archive.xmlIfSound(part), 'comment');
      for (const note of notes) found.push({ what: 'a note or a comment', at: attribute(note, 'ref') });
    } else if (!KNOWN_PARTS.has(type)) found.push({ what: own(NAMED, type) ?? `a part "${type}" that is not known` });
  }
  return found;
}

/** With those that later versions of Excel wrap. */
function elementsIn(parent: Element | undefined): Element[] {
  return (parent?.children ?? [])
    .filter(isElement)
    .flatMap((element) =>
      /^(?:extLst|ext|AlternateContent|Choice|Fallback)$/.test(localName(element.name)) ? elementsIn(element) : element,
    );
}
