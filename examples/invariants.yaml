# yaml-language-server: $schema=../docs/permissions.schema.json
#
# What must stay true of a fund, whoever signs and by whatever route. Ann signs
# through an account of her own. Make bob its owner, and topi test shows how he
# alone could come to control the fund.
version: 1

keys: {ann-phone: , ann-cold: , bob: , carol: }

accounts:
  fund:
    owner: {threshold: 2, signers: [ann-cold, bob, carol]}
    active: {threshold: 2, signers: [ann@active, bob, carol]}
  ann:
    owner: ann-cold
    active: ann-phone

people: # bob and carol have one key each, so they need not be listed
  ann: [ann-phone, ann-cold]

invariants:
  - {of: fund@active, needs_at_least: 2}
  - {of: fund@owner, survives_losing: 1}
  - {of: fund, action: eosio.token::transfer, only: [ann, bob, carol]}

tests:
  - name: Ann and Bob can pay
    as: fund@active
    action: eosio.token::transfer
    signed: [ann-phone, bob]
    expect: authorized
