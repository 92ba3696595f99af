name: companies

models:
  reader: { provider: openai, model: gpt-5.6-luna }

steps:
  - name: company
    type: extract
    schema: ./entities.ts#Company
    count: ${COUNT:-true}
    hierarchical: ${HIERARCHICAL:-true}
    guidelines:
      - Two teams of the same name are two departments.

  - name: save
    type: store
