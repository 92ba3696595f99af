import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';

/** Its unique key makes it shared: every report that names an office gets the same row. */
@Entity()
export class Office {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text', { unique: true, comment: 'Such as LIS-1' }) code!: string;
  @Column('text') city!: string;
}

@Entity()
export class Company {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') name!: string;
  @OneToMany(
    () => Department,
    (department) => department.company,
  )
  departments!: Department[];
}

@Entity()
export class Department {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') name!: string;
  @ManyToOne(
    () => Company,
    (company) => company.departments,
    { nullable: false },
  )
  company!: Company;
  @ManyToOne(() => Office) office?: Office;
  @ManyToOne(() => Employee) head?: Employee | null;
  @OneToMany(
    () => Employee,
    (employee) => employee.department,
  )
  employees!: Employee[];
}

@Entity()
export class Employee {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') name!: string;
  @Column('text', { nullable: true, comment: 'The job title' }) role!: string | null;
  @ManyToOne(
    () => Department,
    (department) => department.employees,
    { nullable: false },
  )
  department!: Department;
  @ManyToOne(() => Employee) manager?: Employee;
}
