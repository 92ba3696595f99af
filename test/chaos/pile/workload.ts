/** Three models, so that no two calls of a job have the same body. */
export const MODELS = {
  luna: { provider: 'openai', model: 'gpt-5.6-luna', concurrency: 8 },
  haiku: { provider: 'anthropic', model: 'claude-haiku-5-5', concurrency: 8 },
  mini: { provider: 'openai', model: 'gpt-5.4-mini', concurrency: 8 },
};

/** Counting and three levels, by three revisions. */
export const CALLS_PER_DOCUMENT = 12;

export const PIPELINE = {
  name: 'chaos',
  models: MODELS,
  cache: false,
  batch: { pollInterval: '100ms' },
  steps: [
    {
      name: 'firm',
      type: 'extract',
      schema: { name: 'string', teams: [{ name: 'string', people: [{ name: 'string', age: 'integer' }] }] },
      count: true,
      hierarchical: true,
    },
    { name: 'save', type: 'store' },
  ],
};

const firmOf = (number) => ({
  name: `Firm ${number}`,
  teams: ['Sales', 'Research', 'Legal'].slice(0, 1 + (number % 3)).map((name, team) => ({
    name,
    people: ['Ada', 'Boris'].map((who, at) => ({
      name: `${who} of ${name}`,
      age: 20 + ((number + 7 * team + 13 * at) % 40),
    })),
  })),
});

export function documentOf(number) {
  const { name, teams } = firmOf(number);
  const lines = teams.map((team) => `${team.name}: ${team.people.map((who) => `${who.name}, ${who.age}`).join('; ')}`);
  return { id: `firm-${number}`, text: [name, ...lines].join('\n') };
}

/** The document, the stage and the model: what a job needs one answer to. */
export function questionOf(call) {
  const level = call.system.startsWith('List the things')
    ? 'count'
    : (/only its "(\w+)"/.exec(call.system)?.[1] ?? 'firm');
  return { number: Number(/Firm (\d+)/.exec(call.user)[1]), level, model: call.model, provider: call.provider };
}

/** Right, but for one model that gets every age wrong and is outvoted. */
export function answerTo(call) {
  const { number, level, model } = questionOf(call);
  const { name, teams } = firmOf(number);
  const slip = Number(model === MODELS.mini.model);
  const describe = (thing) => ({ _description: thing.name });
  const answers = {
    count: () => ({ teams: teams.map((team) => ({ ...describe(team), people: team.people.map(describe) })) }),
    firm: () => ({ name }),
    teams: () => ({ teams: teams.map((team) => ({ name: team.name })) }),
    people: () => ({
      people: teams.flatMap((team, at) =>
        team.people.map((who) => ({ _parent: `teams-${at + 1}`, ...who, age: who.age + slip })),
      ),
    }),
  };
  return answers[level]();
}
