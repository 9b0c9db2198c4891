# A permission file describes accounts, in YAML or JSON. This text is one. To try it:
#
#   topi help files > permissions.yaml
#   topi test permissions.yaml
version: 1

keys: # Names for public keys, as in "cold: PUB_K1_…".
  server: # With no value it is a throw-away key, for tests and development chains only.

accounts: # Each is described whole: a plan deletes the permissions and links that are left out.
  treasury:
    # M of N. A member is a key, its name, actor@permission, or an account for its active.
    active: 3 of alice, bob, carol, dave, erin
    owner: # Members may have weights, and a wait may be one of them.
      threshold: 8
      weights: {alice@active: 2, bob@active: 2, carol@active: 2, dave@active: 2, erin@active: 2, wait 7d: 2}
    hot: # A permission under active that may send one action.
      parent: active
      signers: [server]
      links: [payroll::run]
  alice: # With no value, an account has the throw-away keys alice-owner and alice-active.
  bob:
  carol:
  dave:
  erin:

people: # Who holds which keys. A key that nobody lists is a person of its own.
  alice: [alice-owner, alice-active]

tests: # Each tries one set of signers.
  - name: three can pay
    as: treasury@active
    action: eosio.token::transfer
    signed: [alice-active, bob-active, erin-active]
    expect: authorized
  - name: two cannot
    as: treasury@active
    approved: [alice@active, bob@active]
    expect: unsatisfied_authorization
  - name: the server cannot pay
    as: treasury@hot
    action: eosio.token::transfer
    signed: [server]
    expect: irrelevant_auth_exception

invariants: # Each is proved for every set of people, by any route.
  - {of: treasury@active, needs_at_least: 3}
  - {of: treasury@owner, survives_losing: 2}

# These commands write or take such a file:
#
#   topi export ACCOUNT… > FILE   start from what the chain has
#   topi test FILE                run its tests and prove its invariants, with no node
#   topi plan FILE                show what would change on the chain, and who must sign
#   topi apply FILE               make the chain match it
#   topi watch FILE               report when the chain departs from it
#   --from FILE                   ask check, who, audit, graph or ui about its accounts
#   --invariants FILE             hold simulate or multisig review to its invariants
#   topi rotate --file FILE       use its names for keys, and keep to its tests
#   topi serve --load FILE        start a chain that has its accounts
