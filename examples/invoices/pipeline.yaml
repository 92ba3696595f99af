name: invoices

models:
  # With no key this is a script, not a model. `npm start` sets these two when it finds a key.
  reader:
    provider: ${INVOICES_PROVIDER:-mock}
    model: ${INVOICES_MODEL:-scripted}
    replies: ./scripted-replies.yaml

steps:
  # A bundle is one file with several invoices. Each becomes a document of its own.
  - name: parts
    type: split
    when: id contains "bundle"
    instructions: Each invoice is a document.

  - name: invoice
    type: extract
    schema:
      number: string
      vendor: string -- the business that is to be paid
      issued: date
      due: date?
      currency: EUR | USD | GBP | CHF | JPY
      total: number -- the amount to pay, with tax
      note: string? -- the terms of payment, in the document's words
      lines:
        - description: string
          quantity: number?
          amount: number -- the line's total

  - name: save
    type: store
