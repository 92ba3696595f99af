import { attribute, child, type Element, type Node, outermost } from '../markup.ts';
import { builtInCode, CellFormat } from './formats/cell-format.ts';
import { type Font, fontOf } from './strings.ts';

const DAYS_FROM_1900_TO_1904 = 1462;

export interface Style {
  format: CellFormat;
  font?: Font;
}

const PLAIN: Style = { format: new CellFormat('General') };

export class Styles {
  private readonly ofCells: Style[];
  private readonly conditional: Element[];

  constructor(styles: Node[], countsFrom1904: boolean) {
    const listed = (list: string, name: string): Element[] => outermost(outermost(styles, list)[0]?.children, name);
    const codes = new Map(listed('numFmts', 'numFmt').map(({ attribs }) => [attribs.numFmtId, attribs.formatCode]));
    const fonts = listed('fonts', 'font').map(fontOf);
    const formats = new Map<string, CellFormat>();
    this.ofCells = listed('cellXfs', 'xf').map((style) => {
      const id = attribute(style, 'numFmtId') ?? '0';
      const format =
        formats.get(id) ??
        new CellFormat(codes.get(id) ?? builtInCode(Number(id)), countsFrom1904 ? DAYS_FROM_1900_TO_1904 : 0);
      formats.set(id, format);
      return { format, font: fonts[Number(attribute(style, 'fontId') ?? 0)] };
    });
    this.conditional = listed('dxfs', 'dxf');
  }

  of(cell: Element): Style {
    return this.ofCells[Number(cell.attribs.s ?? 0)] ?? PLAIN;
  }

  /** Whether a rule of conditional formatting may change what a cell says, and not only its colour. */
  changesText(rule: Element): boolean {
    const style = child(rule, 'dxf') ?? this.conditional[Number(rule.attribs.dxfId)];
    const hidesValue = outermost(rule.children, 'iconSet', 'dataBar').some(({ attribs }) => attribs.showValue === '0');
    return hidesValue || child(style, 'numFmt') !== undefined || fontOf(child(style, 'font')) !== undefined;
  }
}
