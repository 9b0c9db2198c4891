version: 1
keys:
  payroll-server:
  recovery:
accounts:
  treasury:
    owner:
      threshold: 9
      weights: {alice@active: 3, bob@active: 3, carol@active: 3, recovery: 4, wait 7d: 2}
    active:
      threshold: 2
      signers: [alice@active, bob@active, carol@active]
    hot:
      signers: [payroll-server]
      links: [payroll::run]
  alice:
  bob:
  carol:
  payroll:
