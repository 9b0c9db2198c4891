# A quorum with more ways to sign than the reports list.
version: 1
keys: {ka: , kb: , kc: , kd: , ke: , kf: , kg: , kh: , ki: , kj: , kk: , kl: , cold: }
accounts:
  board:
    owner: cold
    active: &quorum {threshold: 6, signers: [ka, kb, kc, kd, ke, kf, kg, kh, ki, kj, kk, kl]}
    lower: {<<: *quorum, threshold: 5}
