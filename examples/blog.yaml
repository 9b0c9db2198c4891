# yaml-language-server: $schema=../docs/permissions.schema.json
#
# Alice lets her editors post for her. Bob or Stacy can do it alone; Ann and Ben
# must agree. None of them can do anything else in her name.
version: 1

keys: # a name with no value is a throw-away key
  alice-cold:
  alice-phone:
  ann:
  ben:

accounts:
  alice:
    owner: alice-cold
    active: alice-phone
    publish:
      threshold: 2
      weights: {bob@active: 2, stacy@active: 2, ann: 1, ben: 1}
      links: [social::post]
  bob: # an account with no value has the keys bob-owner and bob-active
  stacy:
  social:

tests:
  - {as: alice@publish, action: social::post, signed: [bob-active], expect: authorized}
  - {as: alice@publish, action: social::post, signed: [stacy-active], expect: authorized}
  - {as: alice@publish, action: social::post, signed: [ann, ben], expect: authorized}
  - {as: alice@publish, action: social::post, signed: [ann], expect: unsatisfied_authorization}
  - {as: alice@publish, action: social::post, expect: unsatisfied_authorization}
  - name: Bob has the weight alone, so Ann's signature is one too many
    as: alice@publish
    action: social::post
    signed: [ann, bob-active]
    expect: tx_irrelevant_sig
  - name: publish sends only what is linked to it
    as: alice@publish
    action: social::withdraw
    signed: [bob-active]
    expect: irrelevant_auth_exception
