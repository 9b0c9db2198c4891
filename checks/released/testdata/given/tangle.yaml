# Accounts that bring out the optional fields of the reports. "stranger" is
# named and not defined.
version: 1
keys:
  dev: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
  alice-owner:
  alice-active:
  hot:
  spare:
  cold:
  shared:
  old-key:
accounts:
  alice:
    owner: alice-owner
    active: alice-active
    pay: {signers: [hot], links: [eosio.token::transfer, game::*]}
    idle: {threshold: 2, weights: {alice-active: 2, spare: 1}}
    eosio.any: {links: [game::play]}
  bob:
  carol:
  team:
    owner: {threshold: 3, weights: {bob@active: 2, carol@active: 2, wait 1h: 1}}
    active: {threshold: 2, signers: [alice@pay, bob@active, carol@active]}
  vault:
    is_privileged: true
    owner: cold
    active: {threshold: 1, signers: [cold, vault@eosio.code]}
    deploy: {signers: [hot], links: [eosio::setcode]}
  upside:
    owner: upside@low
    active: bob@active
    low: hot
    twin: bob@active
  weak:
    owner: dev
    active: {threshold: 2, signers: [weak@one, weak@two]}
    one: shared
    two: shared
  loop:
    owner: cold
    active: loop@active
  old:
    links_unknown: true
    owner: cold
    active: {threshold: 1, signers: [stranger@active, old-key]}
    low: hot
    shared: {threshold: 2, signers: [stranger@active, old-key]}
tests:
  - {name: named, as: alice@pay, action: eosio.token::transfer, signed: [hot], expect: authorized}
  - {as: bob@active, signed: [bob-active, hot], expect: refused}
  - {as: old@active, signed: [hot], expect: authorized}
