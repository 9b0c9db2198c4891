# yaml-language-server: $schema=../docs/permissions.schema.json
#
# A treasury that any two of three directors run. A server holds a hot key that
# can run the payroll and nothing else. If directors lose their keys, one of
# them and a notary can recover the account after a week. The notary is an
# account, not a key, because on Leap 5 and later a wait is met only through a
# proposal, and only accounts can approve one.
version: 1

keys: # put real public keys here before using it on a real chain
  payroll-server:

accounts:
  treasury:
    # All three directors; or the notary with two, or with one and a week.
    # Two directors and a week reach only 8, and so cannot push out the third.
    owner:
      threshold: 9
      weights: {alice@active: 3, bob@active: 3, carol@active: 3, notary@active: 4, wait 7d: 2}
    active:
      threshold: 2
      signers: [alice@active, bob@active, carol@active]
    hot:
      signers: [payroll-server]
      links: [payroll::run]
  alice:
  bob:
  carol:
  notary:
  payroll:

tests:
  - name: two directors can pay
    as: treasury@active
    action: eosio.token::transfer
    signed: [alice-active, carol-active]
    expect: authorized
  - name: or approve a proposal to pay
    as: treasury@active
    action: eosio.token::transfer
    approved: [bob@active, carol@active]
    expect: authorized
  - name: one director cannot
    as: treasury@active
    action: eosio.token::transfer
    signed: [alice-active]
    expect: unsatisfied_authorization

  - name: the hot key runs the payroll
    as: treasury@hot
    action: payroll::run
    signed: [payroll-server]
    expect: authorized
  - name: it cannot transfer
    as: treasury@hot
    action: eosio.token::transfer
    signed: [payroll-server]
    expect: irrelevant_auth_exception
  - name: it cannot promote itself
    as: treasury@hot
    updates: active
    signed: [payroll-server]
    expect: irrelevant_auth_exception
  - name: two directors can replace it
    as: treasury@active
    updates: hot
    signed: [alice-active, bob-active]
    expect: authorized

  - name: all three directors can change the owner at once
    as: treasury@owner
    signed: [alice-active, bob-active, carol-active]
    expect: authorized
  - name: so can two, with the notary
    as: treasury@owner
    signed: [alice-active, bob-active, notary-active]
    expect: authorized
  - name: two alone cannot, however long they wait
    as: treasury@owner
    signed: [alice-active, bob-active]
    delay: 45d
    expect: unsatisfied_authorization
  - name: one director and the notary recover the account after a week
    as: treasury@owner
    approved: [carol@active, notary@active]
    delay: 7d
    expect: authorized
  - name: and no sooner
    as: treasury@owner
    approved: [carol@active, notary@active]
    delay: 6d
    expect: unsatisfied_authorization
  - name: the notary can do nothing alone
    as: treasury@owner
    approved: [notary@active]
    delay: 45d
    expect: unsatisfied_authorization
