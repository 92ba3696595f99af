name: payables

models:
  reader:
    provider: ${PAYABLES_PROVIDER:-mock}
    model: ${PAYABLES_MODEL:-scripted}
    replies: ./scripted-replies.yaml

steps:
  - name: invoice
    type: extract
    schema: ./entities.ts#Invoice
    omit: [status, approvedBy, payments, order.budget, order.supplier]

  - name: adds_up
    type: validate
    assert: 'steps.invoice.value.lines | sum: "amount" | near: steps.invoice.value.total'
    message: 'The lines add up to {{ steps.invoice.value.lines | sum: "amount" }}, and not to the total.'
    path: total
    onFail: review

  - name: link
    type: match
    fields:
      supplier: { by: { vat: exact, name: similar } }
      order: { by: { number: exact }, within: supplier }

  - name: save
    type: store
    key: [supplier, number]
    onDuplicate: review

  - name: announce
    type: io
    when: steps.save.rows.action != "skipped"
    fn: ./functions.ts#announce
    once: true
