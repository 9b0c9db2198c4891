# yaml-language-server: $schema=../docs/permissions.schema.json
#
# A contract cannot use its caller's signatures. To let ride collect fares,
# Alice grants its code a permission that can only transfer.
version: 1

keys: {alice-cold: , alice-phone: }

accounts:
  alice:
    owner: alice-cold
    active: alice-phone
    fares:
      signers: [ride@eosio.code]
      links: [eosio.token::transfer]
  ride:

tests:
  - {as: alice@fares, action: eosio.token::transfer, code: ride, expect: authorized}
  - {as: alice@fares, action: eosio.token::transfer, code: casino, expect: unsatisfied_authorization}
  - {as: alice@fares, action: eosio::setcode, code: ride, expect: irrelevant_auth_exception}
  - {as: alice@active, action: eosio.token::transfer, code: ride, expect: unsatisfied_authorization}
