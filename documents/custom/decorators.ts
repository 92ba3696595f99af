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

/** What jiti's Babel needs to load decorated classes, such as entities. */
export const DECORATOR_PLUGINS = [decoratedFields, forwardTypes];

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
