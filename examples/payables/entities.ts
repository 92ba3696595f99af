import { Column, Entity, Index, ManyToOne, OneToMany, PrimaryGeneratedColumn, Unique } from 'typeorm';

@Entity()
export class Supplier {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text', { unique: true, nullable: true }) vat!: string | null;
  @Column('text') name!: string;
}

@Entity()
export class PurchaseOrder {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text', { unique: true }) number!: string;
  @Column('numeric', { nullable: true }) budget!: string | null;
  @Index()
  @ManyToOne(() => Supplier, { nullable: false })
  supplier!: Supplier;
}

@Entity()
@Unique(['supplier', 'number'])
export class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') number!: string;
  @Column('numeric', { precision: 12, scale: 2 }) total!: string;
  @Column('date') due!: string;
  @Column('text', { default: 'received' }) status!: string;
  @Column('integer', { nullable: true }) approvedBy!: number | null;
  @ManyToOne(() => Supplier, { nullable: false }) supplier!: Supplier;
  @ManyToOne(() => PurchaseOrder) order?: PurchaseOrder;
  @OneToMany(
    () => InvoiceLine,
    (line) => line.invoice,
  )
  lines!: InvoiceLine[];
  @OneToMany(
    () => Payment,
    (payment) => payment.invoice,
  )
  payments!: Payment[];
}

@Entity()
export class InvoiceLine {
  @PrimaryGeneratedColumn() id!: number;
  @Column('text') description!: string;
  @Column('numeric', { precision: 12, scale: 2 }) amount!: string;
  @Index()
  @ManyToOne(
    () => Invoice,
    (invoice) => invoice.lines,
    { nullable: false },
  )
  invoice!: Invoice;
}

/** Only the application writes these. */
@Entity()
export class Payment {
  @PrimaryGeneratedColumn() id!: number;
  @Column('numeric', { precision: 12, scale: 2 }) amount!: string;
  @Index()
  @ManyToOne(
    () => Invoice,
    (invoice) => invoice.payments,
    { nullable: false },
  )
  invoice!: Invoice;
}
