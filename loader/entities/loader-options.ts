import { createRequire } from 'node:module';
import type { JitiOptions } from 'jiti';
import { isInstalled } from '../../providers/installed.ts';

/** What a module of entities imports, and tercet brings along. */
const PACKAGES = ['typeorm', 'reflect-metadata'];

interface Path<Node> {
  node: Node;
  traverse(visitor: object): void;
  replaceWith(node: unknown): void;
}

interface Call {
  callee: { name?: string };
  arguments: { type: string; value?: unknown }[];
}

interface Babel {
  template: { expression(code: string): (parts: Record<string, unknown>) => unknown };
}

/** The options that jiti needs to load decorated classes from the given file. */
export function entityLoaderOptions(file: string): JitiOptions {
  const ours = createRequire(createRequire(import.meta.url).resolve('typeorm'));
  const absent = PACKAGES.filter((name) => !isInstalled(name, file));
  return {
    alias: Object.fromEntries(absent.map((name) => [name, ours.resolve(name)])),
    // Its cache ignores these options, and may hold the same file as another tool loaded it.
    fsCache: false,
    transformOptions: { babel: { plugins: [decoratedFields, forwardTypes] } },
  };
}

/**
 * Babel's legacy decorators leave each decorated field with an initializer that throws, for a plugin that jiti lacks
 * to replace. This puts the field's own initializer back, and drops the `!` that Babel refuses beside one.
 */
function decoratedFields({ template }: Babel): object {
  const initialize = template.expression('%%field%%.initializer?.call(this)');
  return {
    visitor: {
      Program(program: Path<unknown>): void {
        program.traverse({ ClassProperty: ({ node }: Path<object>) => void Object.assign(node, { definite: false }) });
      },
      CallExpression(call: Path<Call>): void {
        if (!call.node.callee.name?.startsWith('_initializerWarningHelper')) return;
        call.replaceWith(initialize({ field: call.node.arguments[0] }));
      },
    },
  };
}

/** A field's declared type is read when its class is made, which throws if that type is a class further down. */
function forwardTypes({ template }: Babel): object {
  const guarded = template.expression('(() => { try { return %%type%%; } catch { return Object; } })()');
  return {
    visitor: {
      OptionalCallExpression({ node }: Path<Call>): void {
        const [key, type] = node.arguments;
        if (key?.value !== 'design:type' || type?.type !== 'ConditionalExpression') return;
        node.arguments[1] = guarded({ type }) as Call['arguments'][number];
      },
    },
  };
}
