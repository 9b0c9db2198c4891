# yaml-language-server: $schema=../docs/permissions.schema.json
#
# A permission may do whatever those below it may, and may rewrite itself and
# them. An action with no link needs active.
#
#   owner
#   ├─ active
#   │  ├─ family
#   │  │  └─ friends   bank::gift
#   │  └─ lawyer
#   └─ vault           bank::withdraw
version: 1

keys: {cold: , phone: , family: , friends: , lawyer: , vault: }

accounts:
  alice:
    owner: cold
    active: phone
    family: family
    friends: {parent: family, signers: [friends], links: [bank::gift]}
    lawyer: lawyer
    vault: {parent: owner, signers: [vault], links: [bank::withdraw]}
  bank:

tests:
  # friends, and all above it, may give.
  - {action: bank::gift, as: alice@friends, signed: [friends], expect: authorized}
  - {action: bank::gift, as: alice@family, signed: [family], expect: authorized}
  - {action: bank::gift, as: alice@active, signed: [phone], expect: authorized}
  - {action: bank::gift, as: alice@owner, signed: [cold], expect: authorized}
  - {action: bank::gift, as: alice@lawyer, signed: [lawyer], expect: irrelevant_auth_exception}
  - {action: bank::gift, as: alice@vault, signed: [vault], expect: irrelevant_auth_exception}

  # vault is beside active, not below it, so active cannot withdraw.
  - {action: bank::withdraw, as: alice@vault, signed: [vault], expect: authorized}
  - {action: bank::withdraw, as: alice@owner, signed: [cold], expect: authorized}
  - {action: bank::withdraw, as: alice@active, signed: [phone], expect: irrelevant_auth_exception}

  # Everything else needs active.
  - {action: bank::borrow, as: alice@active, signed: [phone], expect: authorized}
  - {action: bank::borrow, as: alice@family, signed: [family], expect: irrelevant_auth_exception}
  - {action: bank::borrow, as: alice@vault, signed: [vault], expect: irrelevant_auth_exception}

  # Who may rewrite whom.
  - {updates: owner, as: alice@owner, signed: [cold], expect: authorized}
  - {updates: owner, as: alice@active, signed: [phone], expect: irrelevant_auth_exception}
  - {updates: friends, as: alice@friends, signed: [friends], expect: authorized}
  - {updates: friends, as: alice@family, signed: [family], expect: authorized}
  - {updates: family, as: alice@friends, signed: [friends], expect: irrelevant_auth_exception}
  - {updates: family, as: alice@lawyer, signed: [lawyer], expect: irrelevant_auth_exception}
  - {updates: vault, as: alice@active, signed: [phone], expect: irrelevant_auth_exception}
