// Run by loading.test.ts in a process of its own, since jiti loads modules past jest's sandbox.
import { createRequire } from 'node:module';
import { createJiti } from 'jiti';

const [file, name, value] = process.argv.slice(2);
const source = createJiti(import.meta.url);
const { loadModule } = await source.import('../../../documents/custom/load-module.ts');
const { entityModel, instancesOf, isEntity } = await source.import('../../../loader/entities/entity-model.ts');

const exports = await loadModule(file);
// tercet then gets another copy of TypeORM than the user's module has.
const { cache } = createRequire(import.meta.url);
for (const path of Object.keys(cache)) if (/node_modules.typeorm./.test(path)) delete cache[path];

const model = await entityModel(exports[name], { many: false, others: Object.values(exports) });
const instance = instancesOf(model, JSON.parse(value));
console.log(
  JSON.stringify({ isEntity: isEntity(exports[name]), root: model.schema.root, described: instance.describe() }),
);
