import { mermaidOf } from '../../shared/authoring/mermaid.ts';
import { loadPipeline } from '../../workers/pipeline/load.ts';

export async function graphOf(file: string, onNotice: (message: string) => void): Promise<string> {
  return mermaidOf((await loadPipeline(file, {}, onNotice)).pipeline);
}
