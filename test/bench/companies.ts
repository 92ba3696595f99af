// Invented firms for the matching benchmark. Their words are as unevenly common as real ones, so many firms are near twins.
const SYLLABLES =
  'al ber cor dan el fen gar hol in jo kar lin mor nor ol pet quin ros sten tor ul van wes yar zel ka mi no ri sa'.split(
    ' ',
  );
const TRADES =
  'Trading Services International Engineering Holdings Foods Logistics Systems Consulting Construction Motors Medical'.split(
    ' ',
  );
const SHORT = { International: 'Intl', Services: 'Svcs', Engineering: 'Eng', Systems: 'Sys', Construction: 'Constr' };
const FORMS = [
  ['Ltd', 'Limited'],
  ['Inc', 'Incorporated'],
  ['GmbH', 'G.m.b.H.'],
  ['SA', 'S.A.'],
  ['LLC', 'L.L.C.'],
];
const VOCABULARY = 300_000;
const WITHOUT_ROW = 0.2;

/** `rows` distinct firms, and `mentions` of them with one or two slips each. `match` is a mention's row, or null. */
export function companies(rows, mentions) {
  let state = 18;
  const random = () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
  const pick = (list) => list[Math.floor(random() * list.length)];
  function word() {
    let text = '';
    // By Zipf's law.
    for (
      let rank = Math.floor(VOCABULARY ** random()) + SYLLABLES.length;
      rank > 0;
      rank = Math.floor(rank / SYLLABLES.length)
    ) {
      text += SYLLABLES[rank % SYLLABLES.length];
    }
    return text[0].toUpperCase() + text.slice(1);
  }
  const taken = new Set();
  function firm() {
    const words = [word(), word(), ...(random() < 0.3 ? [word()] : []), ...(random() < 0.7 ? [pick(TRADES)] : [])];
    const key = words.toSorted().join(' ');
    return taken.size < taken.add(key).size ? `${words.join(' ')} ${pick(FORMS)[0]}` : firm();
  }
  const slips = [
    (name) => name.toUpperCase(),
    (name) => name.replace(/ \S+$/, ''),
    (name) => name.replace(/\S+$/, (form) => FORMS.find(([short]) => short === form)?.[1] ?? form),
    (name) => name.replace(/\w+/g, (one) => SHORT[one] ?? one),
    (name) => name.replace(/^(\S+) (\S+)/, '$2 $1'),
    (name) => name.replace(' ', ''),
    (name, at = 1 + Math.floor(random() * 8)) => name.slice(0, at) + name.slice(at + 1),
    (name, at = 1 + Math.floor(random() * 8)) => name.slice(0, at) + pick([...'aeiourn']) + name.slice(at + 1),
  ];
  const known = Array.from({ length: rows }, (_, id) => ({ id, name: firm() }));
  const asked = Array.from({ length: mentions }, (_, id) => {
    const row = random() < WITHOUT_ROW ? { id: null, name: firm() } : pick(known);
    return { id, name: pick(slips)(random() < 0.5 ? pick(slips)(row.name) : row.name), match: row.id };
  });
  return { known, mentions: asked };
}
