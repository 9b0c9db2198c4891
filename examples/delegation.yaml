# yaml-language-server: $schema=../docs/permissions.schema.json
#
# Accounts can sign for accounts. Jack's active needs both Nick and Daniel, and
# Katey may stand in for Daniel.
version: 1

keys:
  jack-cold:
  daniel-cold:
  daniel-laptop:

accounts:
  jack:
    owner: jack-cold
    active:
      threshold: 2
      signers: [nick@active, daniel@active]
  daniel:
    owner: daniel-cold
    active:
      threshold: 1
      signers: [daniel-laptop, katey@active]
  nick:
  katey:

tests:
  - name: Nick and Daniel act for Jack
    as: jack@active
    signed: [nick-active, daniel-laptop]
    expect: authorized
  - name: Katey takes Daniel's place
    as: jack@active
    signed: [nick-active, katey-active]
    expect: authorized
  - name: Nick is only half
    as: jack@active
    signed: [nick-active]
    expect: unsatisfied_authorization
  - name: Daniel and his stand-in count once between them
    as: jack@active
    signed: [daniel-laptop, katey-active]
    expect: unsatisfied_authorization
