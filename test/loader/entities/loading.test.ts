import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';

const FILES = {
  'company.ts': `
    import 'reflect-metadata';
    import { Column, Entity, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
    import { Team } from './team.js';
    enum Size { Small = 'small', Large = 'large' }
    @Entity() export class Company {
      @PrimaryGeneratedColumn() id!: number;
      @Column() name: string;
      @Column({ nullable: true }) founded?: Date;
      @Column() listed: boolean = true;
      @Column() size!: Size;
      @OneToMany(() => Team, (team) => team.company) teams!: Team[];
      @OneToMany('Team', 'sponsor') sponsored!: Promise<Team[]>;
      describe() { return [this.name, this.listed, this.teams[0] instanceof Team, this.sponsored instanceof Promise]; }
    }`,
  'team.ts': `
    import { Column, Entity, ManyToOne, PrimaryGeneratedColumn, Relation } from 'typeorm';
    import { Company } from './company';
    @Entity() export class Team {
      @PrimaryGeneratedColumn('uuid') id!: string;
      @Column('numeric') budget!: string;
      @ManyToOne(() => Company, (company) => company.teams) company!: Company;
      @ManyToOne('Company') sponsor!: Relation<Company>;
    }`,
  'index.ts': `export * from './team'; export * from './company';`,
};

test.each(['company.ts', 'index.ts'])(
  'decorated classes that import each other load through %s, in a folder without node_modules',
  async (entry) => {
    const folder = await mkdtemp(join(tmpdir(), 'tercet-entities-'));
    try {
      for (const [name, text] of Object.entries(FILES)) await writeFile(join(folder, name), text);
      const value = JSON.stringify({ name: 'Acme', teams: [{ budget: 1 }] });
      const script = ['test/loader/entities/load-entities.js', join(folder, entry), 'Company', value];
      const { isEntity, root, described } = JSON.parse((await promisify(execFile)(process.execPath, script)).stdout);
      expect([isEntity, described]).toEqual([true, ['Acme', true, true, true]]);
      expect(root.fields).toMatchObject([
        { name: 'name', required: true, shape: { kind: 'string' } },
        { name: 'founded', required: false, shape: { format: 'date-time' } },
        { name: 'listed', required: false, shape: { kind: 'boolean' } },
        { name: 'size', shape: { values: ['small', 'large'] } },
        { name: 'teams', shape: { item: { entity: 'Team', fields: [{ name: 'budget', shape: { kind: 'number' } }] } } },
        { name: 'sponsored', shape: { item: { link: 'Team' } } },
      ]);
    } finally {
      await rm(folder, { recursive: true });
    }
  },
);
