# The chain for which v1.plan was saved. Do not edit it.
version: 1
keys:
  dev: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
  hot:
accounts:
  alice:
    owner: dev
    active: dev
    pay: {signers: [hot], links: [eosio.token::transfer]}
    stale: {signers: [hot], links: [eosio.msig::*]}
  bob: {owner: dev, active: dev}
