# Written for this example, not recorded from a model. The first entry that a request matches answers it.
- { match: "mail is this?\n\nInvoice", replies: [{ kind: invoice }] }
- { match: "mail is this?\n\nHello", replies: [{ kind: complaint }] }
- { match: mail is this?, replies: [{ kind: other }] }
- { match: Sum up, replies: ["The lamp arrived broken, and the customer wants a refund."] }
- { match: order 5531, replies: [{ order: "5531", wants: refund }] }

- match: R-301
  replies:
    - number: R-301
      total: 215.50
      lines:
        - { description: Train to Lyon, category: travel, amount: 84 }
        - { description: "Hotel, one night", category: Lodgings, amount: 131.50 }

# The first answer about S-77 misses a line. The check sends it back, and this is the second.
- match: The lines add up to 570
  replies:
    - number: S-77
      total: 585
      lines:
        - &licences { description: Editor licences, category: SOFTWARE, amount: 450 }
        - &support { description: Support plan, category: Sofware, amount: 120 }
        - { description: Courier, category: Shipping, amount: 15 }
- match: S-77
  replies: [{ number: S-77, total: 585, lines: [*licences, *support] }]
