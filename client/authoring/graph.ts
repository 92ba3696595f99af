import { loadPipeline } from '../../loader/load.ts';
import { mermaidOf } from './mermaid.ts';

export async function graphOf(file: string, onNotice: (message: string) => void): Promise<string> {
  return mermaidOf((await loadPipeline(file, {}, onNotice)).pipeline);
}
