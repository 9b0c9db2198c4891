# yaml-language-server: $schema=../docs/permissions.schema.json
#
# Keys need not be equal. Bob's hardware key is enough alone; his phone needs
# Alice's help.
version: 1

keys: {alice: , bob-cold: , bob-hardware: , bob-phone: }

accounts:
  alice:
    owner: alice # one key can serve both, though then nothing is held in reserve
    active: alice
  bob:
    owner: bob-cold
    active:
      threshold: 2
      weights: {bob-hardware: 2, bob-phone: 1, alice@active: 1}

tests:
  - {as: alice@owner, signed: [alice], expect: authorized}
  - {as: alice@active, signed: [alice], expect: authorized}
  - {as: bob@active, signed: [bob-hardware], expect: authorized}
  - {as: bob@active, signed: [bob-phone, alice], expect: authorized}
  - {as: bob@active, signed: [bob-phone], expect: unsatisfied_authorization}
  - {as: bob@active, signed: [alice], expect: unsatisfied_authorization}
  - {as: bob@active, signed: [bob-hardware, bob-phone], expect: tx_irrelevant_sig}
