# yaml-language-server: $schema=../docs/permissions.schema.json
#
# Why owner is kept apart. Whoever gets hold of active can replace it, but
# cannot touch owner, which takes it back.
version: 1

keys: {safe: , laptop: }

accounts:
  anna:
    owner: safe
    active:
      threshold: 2
      signers: [laptop, bert@active, carl@active]
  bert:
  carl:

people:
  anna: [safe, laptop]
  bert: [bert-owner, bert-active]
  carl: [carl-owner, carl-active]

invariants:
  - {name: her friends can never take the account, of: anna@owner, only: anna}
  - {name: no one person is indispensable from day to day, of: anna@active, survives_losing: 1}

tests:
  - name: her two friends can act for her
    as: anna@active
    signed: [bert-active, carl-active]
    expect: authorized
  - name: a stolen laptop is not enough
    as: anna@active
    signed: [laptop]
    expect: unsatisfied_authorization
  - name: a thief who also fools Bert can replace active
    as: anna@active
    updates: active
    signed: [laptop, bert-active]
    expect: authorized
  - name: but not owner
    as: anna@active
    updates: owner
    signed: [laptop, bert-active]
    expect: irrelevant_auth_exception
  - name: the key in the safe puts active right again
    as: anna@owner
    updates: active
    signed: [safe]
    expect: authorized
