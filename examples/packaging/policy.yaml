discounts:
- {bidder: Alder, percent: 4, from_amount: 13000}
limits:
- {name: small firms, measure: amount, bidders: {size: small}, at_least: 20%}
- {name: second source, measure: units, each: [bidder, item], at_most: 80%}
- {name: punctuality, measure: {average: on_time}, at_least: 93}
