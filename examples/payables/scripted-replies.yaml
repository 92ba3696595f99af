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
