name: bills

models:
  # A script, so that the example needs no key. To ask a real model, set these two.
  reader:
    provider: ${BILLS_PROVIDER:-mock}
    model: ${BILLS_MODEL:-scripted}
    replies: ./scripted-replies.yaml

notify:
  - { url: "${HOOK_URL}", secretEnv: HOOK_SECRET, on: [completed, failed] }

retention: 30d

steps:
  - name: bill
    type: extract
    schema:
      number: string
      vendor: string
      total: number

  - name: save
    type: store
