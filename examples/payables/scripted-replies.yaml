# Written for this example, not recorded from a model. The first entry that a request matches answers it.
- match: Due 2027-01-15
  replies:
    - number: A-101
      total: 184.50
      due: 2027-01-15
      supplier: { vat: GB111, name: Alder Paper }
      order: { number: PO-7 }
      lines:
        - { description: Copy paper, amount: 120 }
        - { description: Toner, amount: 64.50 }

- match: Due 2027-01-29
  replies:
    - number: A-101
      total: 184.50
      due: 2027-01-29
      supplier: { vat: GB111, name: Alder Paper }
      order: { number: PO-7 }
      lines:
        - { description: Copy paper, amount: 120 }
        - { description: Toner, amount: 64.50 }

- match: B-52
  replies:
    - number: B-52
      total: 921
      due: 2027-01-20
      supplier: { vat: GB222, name: Birch Freight }
      order: { number: PO-8 }
      lines:
        - { description: Pallets, amount: 300 }
        - { description: Fuel surcharge, amount: 21 }

- match: Invoice C-1
  replies:
    - number: C-1
      total: 300
      due: 2027-02-01
      supplier: { vat: null, name: Acme Limited }
      order: { number: po 9 }
      lines: [{ description: Anvils, amount: 300 }]

- match: Invoice C-2
  replies:
    - number: C-2
      total: 45
      due: 2027-02-08
      supplier: { vat: GB 333, name: Acme Limited }
      order: { number: PO-9 }
      lines: [{ description: Rope, amount: 45 }]

- match: Invoice C-3
  replies:
    - number: C-3
      total: 80
      due: 2027-02-15
      supplier: { vat: GB333, name: ACME Ltd }
      order: { number: PO-999 }
      lines: [{ description: Springs, amount: 80 }]

- match: Invoice C-4
  replies:
    - number: C-4
      total: 60
      due: 2027-02-22
      supplier: { vat: GB333, name: ACME Ltd }
      order: { number: PO-7 }
      lines: [{ description: Magnets, amount: 60 }]
