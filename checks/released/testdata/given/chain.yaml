# A chain on which the development key signs for everything but carol.
version: 1
keys:
  dev: EOS6MRyAjQq8ud7hVNYcfnVPJqcVpscN5So8BhtHuGYqET5GDW5CV
accounts:
  alice:
    owner: dev
    active: dev
    pay: {signers: [dev], links: [game::play, shop::*]}
    eosio.any: {links: [game::look]}
  bob: {owner: dev, active: dev}
  carol:
  app: {owner: dev, active: dev}
  game: {owner: dev, active: dev}
  shop: {owner: dev, active: dev}
  team:
    owner: dev
    active: {threshold: 2, signers: [alice@active, bob@active, carol@active, wait 1h]}
