/* The application's own tables, as its migrations would make them. */
CREATE TABLE supplier (id serial PRIMARY KEY, vat text UNIQUE, name text NOT NULL);
CREATE TABLE purchase_order (
  id serial PRIMARY KEY,
  number text NOT NULL UNIQUE,
  budget numeric,
  "supplierId" integer NOT NULL REFERENCES supplier
);
CREATE INDEX ON purchase_order ("supplierId");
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

/* What the application knows already. */
INSERT INTO supplier (vat, name) VALUES ('GB111', 'Alder Paper'), ('GB222', 'Birch Freight'), ('GB333', 'ACME Ltd');
INSERT INTO purchase_order (number, budget, "supplierId") VALUES ('PO-7', 500, 1), ('PO-8', 2000, 2), ('PO-9', 800, 3);
