// What is known of names before any table is seen. All of it is in lower-case ASCII, as words are by then.

const entriesOf = (groups: Record<string, string>): [string, string][] =>
  Object.entries(groups).flatMap(([meaning, spellings]) =>
    spellings.split(',').map((spelling): [string, string] => [spelling.trim(), meaning]),
  );

/** Fits every other form. */
export const COMPANY = 'co';

/** By each way of writing one. Forms that a country lets a company choose between share a name. */
export const LEGAL_FORMS = new Map(
  entriesOf({
    [COMPANY]: 'co, company, cie, compagnie, cia',
    ltd: 'ltd, limited, ltda, limitada, 有限公司, 有限责任公司, 有限会社',
    inc: 'inc, incorporated, corp, corporation',
    llc: 'llc, limited liability company, ooo, tov',
    llp: 'llp, lp, limited partnership, limited liability partnership',
    plc: 'plc, public limited company',
    pty: 'pty, proprietary, pte, pvt',
    gmbh: 'gmbh, mbh, gesmbh, gesellschaft mit beschrankter haftung',
    ag: 'ag, aktiengesellschaft',
    kg: 'kg, kgaa, kommanditgesellschaft',
    ug: 'ug',
    ohg: 'ohg',
    ev: 'ev',
    se: 'se',
    sa: 'sa, societe anonyme, sociedad anonima, spolka akcyjna',
    sarl: 'sarl, societe a responsabilite limitee',
    sas: 'sas, sasu',
    srl: 'srl',
    spa: 'spa, societa per azioni',
    sl: 'sl, slu, sociedad limitada',
    bv: 'bv, besloten vennootschap',
    nv: 'nv, naamloze vennootschap',
    bvba: 'bvba, sprl',
    ab: 'ab, aktiebolag, aktiebolaget',
    as: 'as, asa, aps',
    oy: 'oy, oyj',
    spzoo: 'sp zoo, spzoo',
    sro: 'sro',
    kft: 'kft, zrt',
    jsc: 'jsc, ojsc, cjsc, pjsc, ao, oao, zao, pao, joint stock company, 股份有限公司',
    kk: 'kk, kabushiki kaisha, 株式会社',
    bhd: 'bhd, sdn bhd, berhad',
  }),
);

/** Other forms of up to three letters are forms only at a name's end, unlike in "SA Water" or "Spa Supplies". */
export const LEADING_FORMS = new Set('ltd inc llc ooo tov ao oao zao pao jsc ab oy'.split(' '));

/** The spelling that stands for each of these. Other abbreviations are told by their letters. */
export const SPELLINGS = new Map(
  entriesOf({
    and: 'und, et',
    association: 'assn',
    avenue: 'ave, av',
    boulevard: 'blvd',
    brothers: 'bros',
    center: 'centre, ctr',
    department: 'dept',
    government: 'govt',
    group: 'grp',
    holding: 'holdings, hldg, hldgs',
    international: 'intl',
    management: 'mgmt, mgt',
    manufacturing: 'mfg',
    mount: 'mt',
    national: 'natl',
    road: 'rd',
    services: 'svc, svcs, service',
    st: 'street, saint, str, strasse',
    university: 'univ',
    1: 'first, one',
    2: 'second, two, ii',
    3: 'third, three, iii',
    4: 'fourth, four, iv',
    5: 'fifth, five',
    6: 'sixth, six, vi',
    7: 'seventh, seven, vii',
    8: 'eighth, eight, viii',
    9: 'ninth, nine, ix',
    10: 'tenth, ten',
  }),
);

/** They tell little, however rare they are in a small table. */
export const LITTLE_WORDS = new Set(
  'the of and for in at on de la le les du des der die van von del di no nr'.split(' '),
);
