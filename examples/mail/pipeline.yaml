name: mail

models:
  reader:
    provider: ${MAIL_PROVIDER:-mock}
    model: ${MAIL_MODEL:-scripted}
    replies: ./scripted-replies.yaml

vocabularies:
  expenses:
    terms: [Travel, Lodging, Software]
    policy: queue

steps:
  - name: sort
    type: llm
    prompt: |
      What kind of mail is this?

      {{ document }}
    schema:
      kind: invoice | complaint | other

  - name: route
    type: condition
    if: steps.sort.value.kind == "invoice"
    then:
      - name: bill
        type: extract
        schema:
          number: string
          total: number
          lines:
            - { description: string, category: string, amount: number }
        vocabulary: { lines.category: expenses }

      - name: adds_up
        type: validate
        assert: 'steps.bill.value.lines | sum: "amount" | near: steps.bill.value.total'
        message: 'The lines add up to {{ steps.bill.value.lines | sum: "amount" }}, and not to the total.'
        retry: { step: bill }

      - { name: save_bill, type: store }

    else:
      - name: read
        type: parallel
        when: steps.sort.value.kind == "complaint"
        branches:
          - - name: facts
              type: extract
              schema: { order: string, wants: refund | replacement | apology }
          - - name: gist
              type: llm
              prompt: "Sum up this complaint in one sentence: {{ document }}"

      - name: ticket
        type: transform
        when: steps.read.status == "completed"
        fn: ./functions.ts#toTicket
        schema: { order: string, wants: string, gist: string, urgent: boolean }

      - { name: save_ticket, type: store }
