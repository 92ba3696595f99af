import { createProject } from '../../support/project.ts';

test('columns of the same name all reach the JSON', async () => {
  const { tercet } = await createProject();
  const { json } = await tercet('sql', '--json', 'SELECT 1 AS id, 2 AS id, 3 AS id_2');
  expect(json).toEqual([{ id: 1, id_3: 2, id_2: 3 }]);
});
