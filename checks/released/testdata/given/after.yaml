# The file that v1.plan was saved from, and holds. Do not edit it.
version: 1
keys:
  dev: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
  hot:
accounts:
  alice:
    owner: dev
    active: dev
    ops: {threshold: 2, weights: {bob@active: 2, hot: 1, wait 1h: 1}}
    pay: {parent: ops, signers: [hot], links: [eosio.token::transfer]}
  dave:
    owner: dev
    active: alice@ops
    spend: {signers: [hot], links: [eosio.token::*]}
  bob: {owner: dev, active: hot}
