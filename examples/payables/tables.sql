/* The application's own tables, as its migrations would make them. */
CREATE TABLE supplier (id serial PRIMARY KEY, vat text NOT NULL UNIQUE, name text NOT NULL);
CREATE TABLE purchase_order (id serial PRIMARY KEY, number text NOT NULL UNIQUE, budget numeric);
CREATE TABLE invoice (
  id serial PRIMARY KEY,
  number text NOT NULL,
  total numeric(12, 2) NOT NULL,
  due date NOT NULL,
  status text NOT NULL DEFAULT 'received',
  "approvedBy" integer,
  "supplierId" integer NOT NULL REFERENCES supplier,
  "orderId" integer REFERENCES purchase_order,
  UNIQUE ("supplierId", number)
);
CREATE TABLE invoice_line (
  id serial PRIMARY KEY,
  description text NOT NULL,
  amount numeric(12, 2) NOT NULL,
  "invoiceId" integer NOT NULL REFERENCES invoice
);
CREATE INDEX ON invoice_line ("invoiceId");
CREATE TABLE payment (id serial PRIMARY KEY, amount numeric(12, 2) NOT NULL, "invoiceId" integer NOT NULL REFERENCES invoice);
CREATE INDEX ON payment ("invoiceId");
