import { EntitySchemaTransformer } from 'typeorm/entity-schema/EntitySchemaTransformer.js';
import { MetadataArgsStorage } from 'typeorm/metadata-args/MetadataArgsStorage.js';
import { MetadataUtils } from 'typeorm/metadata-builder/MetadataUtils.js';
import {
  type Declarations,
  decorated,
  type EntityClass,
  type EntitySource,
  entityRefusal,
  isDataSource,
  isEntity,
  isEntitySchema,
} from './sources.ts';

type Target = Declarations['tables'][number]['target'];

/** The declarations of the root and of all that it reaches, be they decorators or schemas. The root's table is first. */
export function discover(root: EntitySource, others: unknown[]): Declarations {
  const offered = [root, ...entitiesIn(others)];
  const declarations = new MetadataArgsStorage();
  append(declarations, { ...decorated(), tables: [] });
  const reached = new Set([root]);

  for (const source of reached) {
    if (isEntitySchema(source)) append(declarations, new EntitySchemaTransformer().transform([source]));
    else append(declarations, { tables: decorated()?.tables.filter(({ target }) => target === source) });
    const holders = holdersOf(targetOf(source), declarations);
    for (const { target, propertyName, type } of [...declarations.relations, ...declarations.foreignKeys]) {
      if (!holders.includes(target)) continue;
      const wanted: unknown = typeof type === 'function' ? (type as () => unknown)() : type;
      reached.add(find(wanted, [...reached, ...offered], [nameOf(source), propertyName].filter(Boolean).join('.')));
    }
  }
  return declarations;
}

function append(declarations: Declarations, more: Partial<Declarations>): void {
  for (const [kind, list] of Object.entries(declarations)) list.push(...(Reflect.get(more, kind) ?? []));
}

function entitiesIn(value: unknown): EntitySource[] {
  if (Array.isArray(value)) return value.flatMap(entitiesIn);
  if (isDataSource(value)) return entitiesIn(Object.values(value.options.entities ?? []));
  return isEntity(value) ? [value] : [];
}

/** The classes whose declarations count as the entity's: its ancestors, and what it embeds. */
function holdersOf(target: Target, declarations: Declarations): Target[] {
  const tree = typeof target === 'function' ? MetadataUtils.getInheritanceTree(target) : [target];
  const embedded = declarations.filterEmbeddeds(tree).flatMap(({ type }) => holdersOf(type(), declarations));
  return [...tree, ...embedded];
}

function find(wanted: unknown, offered: EntitySource[], relation: string): EntitySource {
  if (isEntity(wanted)) return wanted;
  const match = offered.find((source) => aliasesOf(source).includes(wanted));
  if (match) return match;
  if (typeof wanted !== 'string') {
    const what = typeof wanted === 'function' ? `the class ${wanted.name}, which has no @Entity` : String(wanted);
    throw entityRefusal(relation, `its target is ${what}. Point it at an entity.`);
  }
  const loaded = entitiesIn(decorated()?.tables.map(({ target }) => target));
  const [only, second] = loaded.filter((source) => aliasesOf(source).includes(wanted));
  if (only && !second) return only;
  throw entityRefusal(
    relation,
    `${only ? 'several entities are' : 'no entity is'} named "${wanted}". ` +
      "Export the one it means from the root's module, or list it in the step's `entities`.",
  );
}

/** All that a relation may call the entity by. */
function aliasesOf(source: EntitySource): unknown[] {
  const table = isEntitySchema(source)
    ? source.options.tableName
    : decorated()?.tables.find(({ target }) => target === source)?.name;
  return [targetOf(source), nameOf(source), table].filter(Boolean);
}

function targetOf(source: EntitySource): EntityClass | string {
  return isEntitySchema(source) ? ((source.options.target as EntityClass | undefined) ?? source.options.name) : source;
}

export function nameOf(source: EntitySource): string {
  const target = targetOf(source);
  return typeof target === 'string' ? target : target.name;
}
