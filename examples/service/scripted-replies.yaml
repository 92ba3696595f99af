# Written for this example, not recorded from a model.
- match: LW-7731
  replies:
    - { number: LW-7731, vendor: Linden Water, total: 86.4 }
