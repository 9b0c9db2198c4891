# yaml-language-server: $schema=../docs/permissions.schema.json
#
# A link gives a permission one action, or a whole contract. Eve's payment key
# can transfer one token and play one game.
version: 1

keys: {eve-cold: , eve-laptop: , payments: }

accounts:
  eve:
    owner: eve-cold
    active: eve-laptop
    send:
      signers: [payments]
      links: [xtoken::transfer, game::*]
  xtoken:
  game:

tests:
  - {as: eve@send, action: xtoken::transfer, signed: [payments], expect: authorized}
  - {as: eve@send, action: game::anything, signed: [payments], expect: authorized}
  - name: not another action of that token
    as: eve@send
    action: xtoken::burn
    signed: [payments]
    expect: irrelevant_auth_exception
  - name: not the same action of another token
    as: eve@send
    action: eosio.token::transfer
    signed: [payments]
    expect: irrelevant_auth_exception
  - name: a permission can always replace its own key
    as: eve@send
    updates: send
    signed: [payments]
    expect: authorized
