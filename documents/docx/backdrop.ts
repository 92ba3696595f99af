import { attribute, child, type Element, isElement, localName } from '../markup.ts';
import { setting } from '../office/properties.ts';

export function isShaded(properties: Element | undefined): boolean {
  const shading = child(properties, 'shd');
  const isFilled = !/^(auto|FFFFFF)$/i.test(attribute(shading, 'fill') ?? 'auto');
  return isFilled || attribute(shading, 'val') === 'solid' || (setting(properties, 'highlight') ?? 'none') !== 'none';
}

/** Whether its paragraph, cell, table or text box may have a colour, on which white text would show. */
export function mayHaveBackdrop({ parent }: Element): boolean {
  if (!parent || !isElement(parent)) return false;
  const name = localName(parent.name);
  if (name === 'txbxContent') return true;
  const properties = /^(p|tc|tbl)$/.test(name) ? child(parent, `${name}Pr`) : undefined;
  const isStyledTable = !/^Table(Grid|Normal)$/.test(setting(properties, 'tblStyle') ?? 'TableNormal');
  return isStyledTable || isShaded(properties) || mayHaveBackdrop(parent);
}
