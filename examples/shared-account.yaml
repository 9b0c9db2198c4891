# yaml-language-server: $schema=../docs/permissions.schema.json
#
# Bob and Stacy share an account. Either runs it day to day, and it takes both
# to change who owns it.
version: 1

keys:
  editor:

accounts:
  shared:
    owner: {threshold: 2, signers: [bob@active, stacy@active]}
    active: {threshold: 1, signers: [bob@active, stacy@active]}
    publish:
      threshold: 2
      weights: {bob@active: 2, stacy@active: 2, editor: 1}
      links: [blog::*]
  bob:
  stacy:
  blog:

tests:
  - {as: shared@owner, signed: [bob-active, stacy-active], expect: authorized}
  - {as: shared@owner, signed: [bob-active], expect: unsatisfied_authorization}
  - {as: shared@owner, signed: [editor, bob-active], expect: unsatisfied_authorization}
  - {as: shared@active, signed: [bob-active], expect: authorized}
  - {as: shared@active, signed: [stacy-active], expect: authorized}
  - {as: shared@active, signed: [bob-active, stacy-active], expect: tx_irrelevant_sig}
  - {as: shared@publish, action: blog::post, signed: [stacy-active], expect: authorized}

  # The editor's weight is of no use: too little alone, and surplus beside a partner.
  - {as: shared@publish, action: blog::post, signed: [editor], expect: unsatisfied_authorization}
  - {as: shared@publish, action: blog::post, signed: [editor, bob-active], expect: tx_irrelevant_sig}
