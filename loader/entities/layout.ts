import type { EntityMetadata } from 'typeorm';
import { type AskedColumn, askedColumns, type Column } from './columns.ts';

export type Relation = EntityMetadata['relations'][number];

/** An entity where it stands in a record. What is asked of it depends on the way there. Places may form cycles. */
export interface Place {
  entity: EntityMetadata;
  /** The root owns it, directly or not. */
  owned: boolean;
  /** Its holder only refers to it, so the same thing may stand in other places and documents. */
  referred: boolean;
  columns: AskedColumn[];
  branches: Branch[];
  /** The columns that `omit` has left to the application. */
  omitted: Column[];
  /** Those of them that a new row needs, which is allowed only where rows are matched. */
  unfilled: Column[];
}

export interface Branch {
  relation: Relation;
  /** Where its targets nest. Without one it links to objects that stand elsewhere. */
  place?: Place;
}

/** Decides for each relation whether it nests, links or is left to its other side. */
export function layOut(root: EntityMetadata, many: boolean): Place {
  return new Layout(root, many).placeOf(root, undefined, true);
}

export function placesUnder(root: Place): Place[] {
  const places = new Set([root]);
  for (const { branches } of places) for (const { place } of branches) if (place) places.add(place);
  return [...places];
}

export function isToMany(relation: Relation): boolean {
  return relation.isOneToMany || relation.isManyToMany;
}

/** The other side, even if only that one names the pair. */
export function inverseOf(relation: Relation): Relation | undefined {
  const { inverseRelation, inverseEntityMetadata } = relation;
  return inverseRelation ?? inverseEntityMetadata.relations.find((other) => other.inverseRelation === relation);
}

class Layout {
  /** The root and the types that it owns, nearest first, each with the relation that holds it. */
  private readonly homes: Map<EntityMetadata, Relation | undefined>;
  /** Those, and the types that they refer to. */
  private readonly known: Set<EntityMetadata>;
  private readonly places: { via: Relation | undefined; place: Place }[] = [];

  constructor(
    private readonly root: EntityMetadata,
    private readonly many: boolean,
  ) {
    this.homes = new Map([[root, undefined]]);
    for (let home = this.nextHome(); home; home = this.nextHome()) this.homes.set(home.inverseEntityMetadata, home);
    this.known = new Set(this.homes.keys());
    for (const entity of this.known) {
      for (const relation of relationsOf(entity)) {
        if (relation.isOwning || this.homes.has(entity)) this.known.add(relation.inverseEntityMetadata);
      }
    }
  }

  placeOf(entity: EntityMetadata, via: Relation | undefined, inOwned: boolean): Place {
    const referred = via !== undefined && !via.isOneToMany && (!via.isOneToOne || entity === this.root);
    const owned = inOwned && !referred;
    const made = this.places.find((other) => other.via === via && other.place.owned === owned);
    if (made) return made.place;

    const place: Place = {
      entity,
      owned,
      referred,
      columns: askedColumns(entity),
      branches: [],
      omitted: [],
      unfilled: [],
    };
    this.places.push({ via, place });
    for (const relation of relationsOf(entity)) {
      const leadsBack = via !== undefined && via !== relation && inverseOf(via) === relation;
      if (leadsBack || !(owned ? this.askedOfOwned(relation) : this.askedOfReferred(relation))) continue;
      const target = relation.inverseEntityMetadata;
      const links = this.isListed(target) && this.homes.get(target) !== relation;
      place.branches.push(links ? { relation } : { relation, place: this.placeOf(target, relation, owned) });
    }
    return place;
  }

  /** Lists go first: employees live in their department's list, even if the company names one as its head. */
  private nextHome(): Relation | undefined {
    const open = [...this.homes.keys()]
      .flatMap(relationsOf)
      .filter((one) => !this.homes.has(one.inverseEntityMetadata));
    return open.find(({ isOneToMany }) => isOneToMany) ?? open.find(({ isOneToOne }) => isOneToOne);
  }

  private isListed(entity: EntityMetadata): boolean {
    return entity === this.root ? this.many : (this.homes.get(entity)?.isOneToMany ?? false);
  }

  /** Of a pair of sides between owned types, exactly one is asked. */
  private askedOfOwned(relation: Relation): boolean {
    const { entityMetadata: entity, inverseEntityMetadata: target } = relation;
    const inverse = inverseOf(relation);
    if (!inverse || !this.homes.has(target) || this.homes.get(target) === relation) return true;
    if (this.homes.get(entity) === inverse) return false;
    // A lone root has no list to link into, so its children nest.
    if (target === entity) return relation.isOwning || (relation.isOneToMany && !this.isListed(entity));
    if (this.isListed(target) !== this.isListed(entity)) return this.isListed(target);
    const order = [...this.homes.keys()];
    return this.isListed(target) ? relation.isOwning : order.indexOf(entity) < order.indexOf(target);
  }

  /** A vendor is asked for its country and its contacts, but not for its invoices. */
  private askedOfReferred(relation: Relation): boolean {
    if (relation.isWithJoinColumn || !inverseOf(relation)) return true;
    return !(relation.isOwning ? this.homes : this.known).has(relation.inverseEntityMetadata);
  }
}

function relationsOf(entity: EntityMetadata): Relation[] {
  return entity.relations.filter(({ persistenceEnabled }) => persistenceEnabled);
}
