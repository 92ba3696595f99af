import { isSameJson, stringifyJson } from '../json/text.ts';
import { resolve, type Schema, type Shape } from './model.ts';

/** Whether every value of the old schema is also one of the new, as when an optional field has been added. */
export function acceptsAllOf(now: Schema, old: Schema): boolean {
  const compared = new Set<string>();

  function accepts(declared: Shape, oldDeclared: Shape): boolean {
    if (declared.kind === 'ref' && oldDeclared.kind === 'ref') {
      const pair = stringifyJson([declared, oldDeclared]);
      if (compared.has(pair)) return true;
      compared.add(pair);
    }
    const [is, was] = [resolve(now, declared), resolve(old, oldDeclared)];
    if (is.kind === 'any') return true;
    if (was.nullable && !is.nullable) return false;
    if (Object.entries(is.rules ?? {}).some(([rule, bound]) => !isSameJson(bound, was.rules?.[rule]))) return false;
    if (is.kind === 'object' && was.kind === 'object') {
      const keepsAll = was.fields.every((field) => {
        const kept = is.fields.find(({ name }) => name === field.name);
        return kept && (field.required || !kept.required) && accepts(kept.shape, field.shape);
      });
      const added = is.fields.filter((field) => !was.fields.some(({ name }) => name === field.name));
      return is.entity === was.entity && keepsAll && !added.some(({ required }) => required);
    }
    if (is.kind === 'list' && was.kind === 'list')
      return isSameJson(is.positions, was.positions) && accepts(is.item, was.item);
    if (is.kind === 'map' && was.kind === 'map') return accepts(is.value, was.value);
    if (is.kind === 'enum' && was.kind === 'enum') return was.values.every((value) => is.values.includes(value));
    if (is.kind === 'union' && was.kind === 'union') {
      return was.options.every((option, index) => is.options[index] && accepts(is.options[index], option));
    }
    const [type, oldType] = [is, was].map((shape) => ['format', 'link'].map((key) => Reflect.get(shape, key)));
    return (is.kind === was.kind || (is.kind === 'number' && was.kind === 'integer')) && isSameJson(type, oldType);
  }
  return accepts(now.root, old.root);
}
