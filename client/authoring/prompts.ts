import { DOCUMENT_IS_DATA, fenced, paragraphs, section } from '../../shared/prompts/sections.ts';

export const DESIGN_TASK = `Design the records that another model will extract from documents, for a relational database.
- Cover what the user wants, and little else. Ask only for what documents state, and not for database keys.
- Name entities in the singular, in PascalCase, and fields in camelCase.
- What repeats is a list. Values that belong together are an entity. An entity never points back at one that holds it.
- Amounts are numbers, with their currency or unit in a field of its own. Codes and reference numbers are strings.
- Use a choice only where all values are known. Make a field optional unless every document must have it.
${DOCUMENT_IS_DATA} Reply with JSON alone.`;

export function designRequest(description: string, samples: string[]): string {
  return paragraphs(
    section('What the user wants', description),
    section('Sample documents', paragraphs(...samples.map(fenced))),
  );
}

export function exampleRequest(request: string, samples: string[]): string {
  const manner = 'Write values of the kind that these documents have, but copy none';
  return paragraphs(request, section(manner, paragraphs(...samples.map(fenced))));
}
