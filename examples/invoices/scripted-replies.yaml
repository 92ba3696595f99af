# Written for this example, not recorded from a model. Each document gets three replies, which slip as models do.
- match: <page number=
  replies:
    - parts: [{ firstPage: 1 }, { firstPage: 3 }]

- match: HP-20931
  replies:
    - &print
      number: HP-20931
      vendor: HARBOUR PRINT LTD
      issued: "2026-11-03"
      due: "2026-12-03"
      currency: GBP
      total: 205.20
      note: Net 30 days
      lines:
        - { description: "Business cards, matt", quantity: 500, amount: 45 }
        - { description: A2 posters, quantity: 20, amount: 96 }
        - { description: Artwork setup, quantity: 1, amount: 30 }
    - { <<: *print, vendor: Harbour Print Ltd. }
    - { <<: *print, total: 171 }

- match: INV-100482
  replies:
    - &hosting
      number: INV-100482
      vendor: Stratus Hosting, Inc.
      issued: "2026-11-01"
      due: "2026-11-15"
      currency: USD
      total: 411.80
      lines:
        - &compute { description: Compute hours, quantity: 1440, amount: 172.80 }
        - &storage { description: "Block storage, GB", quantity: 500, amount: 50 }
        - &traffic { description: "Outbound traffic, GB", quantity: 2100, amount: 189 }
    - { <<: *hosting, lines: [*compute, *traffic] }
    - { <<: *hosting, lines: [*traffic, *compute, *storage] }

- match: 2026-0417
  replies:
    - &joinery
      number: 2026-0417
      vendor: Tischlerei Eichenhof GmbH
      issued: "2026-10-12"
      due: "2026-10-26"
      currency: EUR
      total: 917.49
      note: Zahlbar bis 26.10.2026 ohne Abzug.
      lines:
        - { description: "Regalbrett Eiche, geölt", quantity: 2, amount: 318 }
        - { description: Montagestunde, quantity: 6, amount: 408 }
        - { description: Anfahrt, quantity: 1, amount: 45 }
    - { <<: *joinery, issued: "2026-12-10" }
    - *joinery

- match: LT-88
  replies:
    - &email
      number: LT-88
      vendor: Larkspur Translations
      issued: "2026-11-02"
      due: "2026-11-16"
      currency: USD
      total: 1550
      note: Payment within 14 days
      lines:
        - { description: Translating the user guide, amount: 1240 }
        - { description: Proofreading the website, amount: 310 }
    - { <<: *email, due: "2026-11-14" }
    - { <<: *email, due: null }

- match: F-2611-007
  replies:
    - &caterer
      number: F-2611-007
      vendor: TRAITEUR DES HALLES SARL
      issued: "2026-11-05"
      due: "2026-12-05"
      currency: EUR
      total: 1556.50
      lines:
        - &buffet { description: Buffet froid, quantity: 40, amount: 1120 }
        - &drinks { description: Boissons, quantity: 40, amount: 260 }
        - &delivery { description: Livraison, amount: 35 }
    - { <<: *caterer, lines: [*buffet, *drinks, *delivery, { description: TVA 10 %, amount: 141.50 }] }
    - *caterer

- match: CN-5512
  replies:
    - &credit
      number: CN-5512
      vendor: Northfield Office Supply
      issued: "2026-11-18"
      currency: USD
      total: -71.10
      lines:
        - { description: "Returned: desk lamp", quantity: 2, amount: -79 }
        - { description: Restocking fee, amount: 7.90 }
    - { <<: *credit, total: 71.10 }
    - { <<: *credit, number: "77103" }

- match: 4O771
  replies:
    - &garage
      number: 4O771
      vendor: Motorwerk Garage
      issued: "2026-09-23"
      currency: USD
      total: 325
      lines:
        - { description: Oil change, amount: 64 }
        - { description: "Brake pads, front", quantity: 2, amount: 118.50 }
        - { description: Labor, quantity: 1.5, amount: 142.50 }
    - { <<: *garage, number: "40771" }
    - { <<: *garage, number: "4771" }

- match: A-3021
  replies:
    - number: A-3021
      vendor: 株式会社あおば文具
      issued: "2026-11-10"
      due: "2026-12-10"
      currency: JPY
      total: 55440
      lines:
        - { description: コピー用紙, quantity: 10, amount: 32000 }
        - { description: トナー, quantity: 2, amount: 18400 }

- match: AA/26/119
  replies:
    - &advisory
      number: AA/26/119
      vendor: Alpenblick Advisory AG
      issued: "2026-09-30"
      currency: CHF
      total: 6912.40
      note: Payable within 30 days
      lines:
        - { description: Data audit, quantity: 3, amount: 4800 }
        - { description: Workshop, quantity: 1, amount: 1900 }
        - { description: Travel, amount: 212.40 }
    - { <<: *advisory, note: 2% discount if paid within 10 days }
    - { <<: *advisory, note: null }

- match: "900417733"
  replies:
    - &freight
      number: "900417733"
      vendor: Blue Meridian Freight B.V.
      issued: "2026-10-28"
      due: "2026-11-27"
      currency: EUR
      total: 518.40
      lines:
        - &pallet { description: "Pallet, Rotterdam to Lyon", quantity: 1, amount: 240 }
        - *pallet
        - &fuel { description: Fuel surcharge, amount: 38.40 }
    - { <<: *freight, lines: [*pallet, *fuel] }
    - { <<: *freight, vendor: Kestrel Ceramics }

- match: Copper Kettle
  replies:
    - &cafe
      number: "2207"
      vendor: Copper Kettle Cafe
      issued: "2026-11-14"
      currency: GBP
      total: 11.60
      lines:
        - { description: Flat white, quantity: 2, amount: 7.40 }
        - { description: Lemon tart, quantity: 1, amount: 4.20 }
    - *cafe
    - This is a receipt, and not an invoice.

- match: Tidewater
  replies:
    - number: "0093"
      vendor: Tidewater Parking
      issued: "2026-11-20"
      currency: USD
      total: 18
      lines:
        - { description: Day rate, amount: 18 }

- match: WL-5508
  replies:
    - number: WL-5508
      vendor: Willow Lane Laundry
      issued: "2026-11-23"
      currency: GBP
      total: 94
      lines:
        - { description: Tablecloths, quantity: 20, amount: 70 }
        - { description: Aprons, quantity: 12, amount: 24 }

- match: OG-771
  replies:
    - number: OG-771
      vendor: Orchard Glazing
      issued: "2026-11-24"
      currency: GBP
      total: 140
      lines:
        - { description: Shop window pane, amount: 140 }

# The script takes images, as a hosted model does, so this is all the text that it gets of the photo.
- match: "Image: see the attached file"
  replies:
    - number: LH-5582
      vendor: Larkspur Hardware
      issued: "2026-10-14"
      currency: EUR
      total: 22.20
      lines:
        - { description: Wood screws, quantity: 2, amount: 9.80 }
        - { description: Paint roller, quantity: 1, amount: 12.40 }
