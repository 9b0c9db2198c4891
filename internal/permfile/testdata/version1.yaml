# Format version 1, with every field. Later versions of topi must read this
# file as it stands, so do not edit it.
version: 1
chain: jungle4
dialect: eosio
keys:
  ci: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
  jack-cold:
accounts:
  nick:
  jack:
    created_by: nick
    is_privileged: true
    links_unknown: true
    owner: jack-cold
    active: {threshold: 2, signers: [nick@active, nick-owner, app@eosio.code]}
    release.code:
      parent: active
      threshold: 2
      weights: {katey@active: 2, ci: 1, wait 24h: 1}
      links: [repo::release, wiki::*]
    eosio.any:
      links: [game::play]
tests:
  - {name: half, as: jack@release.code, action: repo::release, signed: [ci, nick@active], delay: 1h, expect: refused}
  - {as: jack@active, updates: owner, approved: [nick@active], expect: irrelevant_auth_exception}
  - {as: jack@active, code: app, expect: unsatisfied_authorization}
