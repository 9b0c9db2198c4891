# yaml-language-server: $schema=../docs/permissions.schema.json
#
# A permission for one job. Katey or Kyle can release Jack's code alone; the
# build server needs Nick beside it.
version: 1

keys:
  jack-cold:
  jack-laptop:
  ci:

accounts:
  jack:
    owner: jack-cold
    active: jack-laptop
    release.code:
      parent: active
      threshold: 2
      weights: {katey@active: 2, kyle@active: 2, ci: 1, nick@active: 1}
      links: [repo::release]
  katey:
  kyle:
  nick:
  repo:

tests:
  - {as: jack@release.code, action: repo::release, signed: [katey-active], expect: authorized}
  - {as: jack@release.code, action: repo::release, signed: [kyle-active], expect: authorized}
  - {as: jack@release.code, action: repo::release, signed: [ci, nick-active], expect: authorized}
  - {as: jack@release.code, action: repo::release, signed: [ci], expect: unsatisfied_authorization}
  - {as: jack@release.code, action: repo::release, signed: [nick-active], expect: unsatisfied_authorization}
  - name: a node refuses a signature that it does not need
    as: jack@release.code
    action: repo::release
    signed: [katey-active, kyle-active]
    expect: tx_irrelevant_sig
  - name: kyle@active means exactly that, so Kyle's owner key does not count
    as: jack@release.code
    action: repo::release
    signed: [kyle-owner]
    expect: unsatisfied_authorization
  - name: Jack's own key does not satisfy the child permission
    as: jack@release.code
    action: repo::release
    signed: [jack-laptop]
    expect: unsatisfied_authorization
  - name: but he may declare its parent
    as: jack@active
    action: repo::release
    signed: [jack-laptop]
    expect: authorized
