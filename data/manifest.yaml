# Every public file that the workflow can fetch. The files are their authors' and are not part of this project.
# `page` lists a data set's files as links; `urls` are pinned copies. None has been tried over a live network.
# `proven_optimal: false` means that no proof was seen, not that none exists.
# `options` say how to read a file that does not tell what it is. In a tender, a lower value is better.
format_version: 1
datasets:
  emse:
    credit: "X. Delorme, X. Gandibleux and J. Rodriguez"
    page: https://www.emse.fr/~delorme/SetPacking.html
    files:
      pb_100rnd0100.dat:
        sha256: "0c00a8cda8c260e63a5548031573b112eb78e1cf025cd25bfd72ae30f07af209"
        best_known: 372
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0100.dat
      pb_100rnd0200.dat:
        sha256: "a77df23fd289c261b49842a3fc00e0178064fca43b0b7738a5b9397701e1cb04"
        best_known: 34
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0200.dat
      pb_100rnd0300.dat:
        sha256: "5891341578bc7959f700ef8e14e9c9ea76f03b535fa22966731c995298f8b3bb"
        best_known: 203
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0300.dat
      pb_100rnd0400.dat:
        sha256: "f2e66026233b4ae7a00c0ccac9c7b4e42932754b50f099c62b99c24c76fc6f05"
        best_known: 16
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0400.dat
      pb_100rnd0500.dat:
        sha256: "7686da36224853d7779c9bdb85e4d6f38f3fc041e6660041f25e38ea632835bf"
        best_known: 639
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0500.dat
      pb_100rnd0600.dat:
        sha256: "03c35e34d6b5d1d23c9225e28099bcf5da528d07b05743784b0a3fff47cef41d"
        best_known: 64
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0600.dat
      pb_100rnd0700.dat:
        sha256: "e3970be6f53b2890c191f33915d587194b58412c3d2640fa9de42847ad6e8193"
        best_known: 503
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0700.dat
      pb_100rnd0800.dat:
        sha256: "47a8487724800612576143d4d03c5ec662f4df2a1b7fc48ac602c9a0836fc211"
        best_known: 39
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0800.dat
      pb_100rnd0900.dat:
        sha256: "0225bc8dbe06b040a4c42dbd83f0a16aa07a90e3df412b994ffcba446a3561b5"
        best_known: 463
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd0900.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd0900.dat
      pb_100rnd1000.dat:
        sha256: "f74f1f10c21bb371a3776e827c37b6d2c0ecd294037cc30f14895c66724e8185"
        best_known: 40
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd1000.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd1000.dat
      pb_100rnd1100.dat:
        sha256: "5f96f89051fcfd9ae5da9e6394c849eb2b75f894a37274b84c8a233d0d4f2c4f"
        best_known: 306
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd1100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd1100.dat
      pb_100rnd1200.dat:
        sha256: "1ccbc510396249e345a4c2cce0b3a38ab6aa3245768fc8bcc371a277ef296733"
        best_known: 23
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_100rnd1200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_100rnd1200.dat
      pb_200rnd0100.dat:
        sha256: "897a0d08da035644b2bea2fd9d24b65cb104b19e32cc296da0c447d440ee4f0f"
        best_known: 416
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0100.dat
      pb_200rnd0200.dat:
        sha256: "b5aceb2b7848266358d3666a4734f54f560495c02a58bf74e0daa60887db1ba8"
        best_known: 32
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0200.dat
      pb_200rnd0300.dat:
        sha256: "451d426f64bf9375eb7b65845f6795870e18ca2f4ce89335e74320fe603264f5"
        best_known: 731
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0300.dat
      pb_200rnd0400.dat:
        sha256: "f872c7f864c86cd81918a291b152220de8253535afb05f90f937d1ef3c779df8"
        best_known: 64
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0400.dat
      pb_200rnd0500.dat:
        sha256: "fb78076a9c087ac7433892a202e3bbddc61abf58f4c46eabe49b2c559d5bca18"
        best_known: 184
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0500.dat
      pb_200rnd0600.dat:
        sha256: "16cfba8520dad631e39d8259938acfaa7e7eb0717e47286746de811f7418d3e5"
        best_known: 14
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0600.dat
      pb_200rnd0700.dat:
        sha256: "688bef702414d383a1473f98e311fcc924deb21895e89b47953a8750533252d3"
        best_known: 1004
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0700.dat
      pb_200rnd0800.dat:
        sha256: "add9a7ac2f1d62f987ed7544d7b8e4489291fa02d1a2c0c2a3d9b9c4b228f533"
        best_known: 83
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0800.dat
      pb_200rnd0900.dat:
        sha256: "73ef9b0266b0838335263768cb5d16695f5118654d1c12511fb18cf55fc482f2"
        best_known: 1324
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd0900.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd0900.dat
      pb_200rnd1000.dat:
        sha256: "596f1fb6339595d6203b2048d05aba05a1a074ecf8890ea3e9a26934b1c39b86"
        best_known: 118
        proven_optimal: true
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1000.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1000.dat
      pb_200rnd1100.dat:
        sha256: "be288341b6f02aae87598c6252cdcc8ed11719b37bc7f29c4d36a246ddc36264"
        best_known: 545
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1100.dat
      pb_200rnd1200.dat:
        sha256: "8544788b15c4a2c81b27519e17fc6afb8ed769dafa8e6c827469fa70b1539803"
        best_known: 43
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1200.dat
      pb_200rnd1300.dat:
        sha256: "0f847a0460a9721fed475000e12832dbbb984a7362f40b73ccd996fcf428e48b"
        best_known: 571
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1300.dat
      pb_200rnd1400.dat:
        sha256: "1f76f1c429b96ce0004f210915f725e25b08648758ecb9269bf91085af02cde9"
        best_known: 45
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1400.dat
      pb_200rnd1500.dat:
        sha256: "a33b74eee243cdb3d20f185ad241fbdd571f021256d08fd2a337460d9b7a99c3"
        best_known: 926
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1500.dat
      pb_200rnd1600.dat:
        sha256: "3187a215270c7e66ff181529d5a4bcff0bb790f7c09843c2221fe2ee1ce743a6"
        best_known: 79
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1600.dat
      pb_200rnd1700.dat:
        sha256: "8c6907ff2916fbab6c874d850b55e35adcd199dcbeced4599fae63da47c4c170"
        best_known: 255
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1700.dat
      pb_200rnd1800.dat:
        sha256: "c40b34ef2b44d6f11c2f467d2ed07c2d5df4ba75771d0b2dfd7b3ec6ac01224d"
        best_known: 19
        proven_optimal: true
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_200rnd1800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_200rnd1800.dat
      pb_500rnd0100.dat:
        sha256: "6bd7e8967d6ab2ddc60843aca26936c232ee9c7ebcb1fb71988f4802ed114e8f"
        best_known: 323
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0100.dat
      pb_500rnd0200.dat:
        sha256: "8e704b9eb614d903663eb717dd096234505e725cfef8b5b831a50552692b5419"
        best_known: 25
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0200.dat
      pb_500rnd0300.dat:
        sha256: "09ec6d00da743ca9b02b087b829ce0e25f7edd3d3441adc0d7520bf5cf65fc32"
        best_known: 776
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0300.dat
      pb_500rnd0400.dat:
        sha256: "848516db58f2a8ba425ea560c50454dfe795fdfdf06a7cdfcb288ab4e146c4d4"
        best_known: 62
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0400.dat
      pb_500rnd0500.dat:
        sha256: "d5944fb850f3d42acb31767de66e58f94980dabd51c619b9b62745d2f5f0313c"
        best_known: 122
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0500.dat
      pb_500rnd0600.dat:
        sha256: "4515a59c1fbfccae38505eaedd4e6828cafd1322fe3baa22e5bce0ee090e29bf"
        best_known: 8
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0600.dat
      pb_500rnd0700.dat:
        sha256: "8ed55fe6091dadfafa3874bc651ce3f98eaf5fb01956e892b8f5a01629bffd19"
        best_known: 1141
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0700.dat
      pb_500rnd0800.dat:
        sha256: "6ec6a8292ced0fa5263b52ecd4275b5e60f2f639658dc63ad1482d9f2cddde33"
        best_known: 89
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0800.dat
      pb_500rnd0900.dat:
        sha256: "96cfe55c5a71a8764b1c151727cb1c10c62f378ba5c83cfe29bfb8bf3d3dd4d1"
        best_known: 2236
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd0900.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd0900.dat
      pb_500rnd1000.dat:
        sha256: "d76e6a4d73a865ac4e4fba6902cb58cb5c014c69dacf28674efad305fbe2333b"
        best_known: 179
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1000.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1000.dat
      pb_500rnd1100.dat:
        sha256: "664a5c1d2cdf3f0f65314aa4d8568df3013417b4970e978c97d5fc08cb9c474b"
        best_known: 424
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1100.dat
      pb_500rnd1200.dat:
        sha256: "235432f2a0b1d96204c6b9383e99d91dffba4234eeb0db00f9483453ad950de3"
        best_known: 33
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1200.dat
      pb_500rnd1300.dat:
        sha256: "a1274a3e339983821e1fc45ff68c8d34cf96c694e083bfbcf04dccd116eeb2dc"
        best_known: 474
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1300.dat
      pb_500rnd1400.dat:
        sha256: "ca7ee0dd12ebc7265854d88552bae51fbe06a416a8b6cf567c4cf96479cf2087"
        best_known: 38
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1400.dat
      pb_500rnd1500.dat:
        sha256: "9104a9d604291dd0098b0a9675afee9767452342f283036a3eacbebaa04954e5"
        best_known: 1196
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1500.dat
      pb_500rnd1600.dat:
        sha256: "03bbda6e2abc044d8f57c61dc15e05579581fcd50f3883a9c3048d832da887f8"
        best_known: 88
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1600.dat
      pb_500rnd1700.dat:
        sha256: "22752847f048d6412b6fa84db6f314c20f9f7eebfba6f4d75a7d08c5d03d8531"
        best_known: 192
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1700.dat
      pb_500rnd1800.dat:
        sha256: "d187d9e7074ecfb79323d2d7451fc94a4fe19bd692c63ad8b55882bc321c553f"
        best_known: 13
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_500rnd1800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_500rnd1800.dat
      pb_1000rnd0100.dat:
        sha256: "e8472427614caac2d161b18f959a7ce64139c331565587366b5137094b933286"
        best_known: 67
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0100.dat
      pb_1000rnd0200.dat:
        sha256: "bf1ed83f18cb6ab6e184f8d3a2961f1bdddfc12a56368c2cf0509becb74dc4fb"
        best_known: 4
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0200.dat
      pb_1000rnd0300.dat:
        sha256: "498fb02fce255d2446bba6cf9f29319b77f17bd60e76969fbae426e8fe40f172"
        best_known: 661
        proven_optimal: false
        value_source: "Li et al. 2020, Math. Probl. Eng. 3050714"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0300.dat
      pb_1000rnd0400.dat:
        sha256: "4c91aa9b9d661e2b64686d7dcc7bf289cff85e022836636970213732831a84ea"
        best_known: 48
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0400.dat
      pb_1000rnd0500.dat:
        sha256: "54aef597087d49e7a1783cb45925a2893ac75b8e3879d3ccc2dc07c1ff0f5488"
        best_known: 222
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0500.dat
      pb_1000rnd0600.dat:
        sha256: "7182c34a86bd409acdf4817fcf43f7d8f1fdb2f350c5b18d41ea70c891037283"
        best_known: 15
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0600.dat
      pb_1000rnd0700.dat:
        sha256: "d9120c2f991235be8f174c28ac5ae68636a32dfc18dcec2098ae2c3655646a3e"
        best_known: 2260
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0700.dat
      pb_1000rnd0800.dat:
        sha256: "56a333265d9d1153ecbd73405e9904dff1adb77f621b8f9522aa92501952084f"
        best_known: 175
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_1000rnd0800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_1000rnd0800.dat
      pb_2000rnd0100.dat:
        sha256: "177ceac2892b5fbcad1e48177b0bfe596edf9ac2582341502f97ec08561b828d"
        best_known: 40
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0100.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0100.dat
      pb_2000rnd0200.dat:
        sha256: "35e48dcd4e0370e2c7ddde21b66571ba52b5477912b60e7723faf0d772e29bc7"
        best_known: 2
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0200.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0200.dat
      pb_2000rnd0300.dat:
        sha256: "e62ba6cbce97d9f55f0812ee2ef539fabfb8c0e627460cbd351a9bd9619ee767"
        best_known: 478
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0300.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0300.dat
      pb_2000rnd0400.dat:
        sha256: "17435c274205ec3fd10c5fc49d53539df9650fdb7100bd6920c2610477e59ebe"
        best_known: 32
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0400.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0400.dat
      pb_2000rnd0500.dat:
        sha256: "235f46e5471e07d7bb3f1e20d900f3ce152b2bf4ba382ce307f1b64198018fa5"
        best_known: 140
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0500.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0500.dat
      pb_2000rnd0600.dat:
        sha256: "f7efc303f442b01da9bbb9af59640fd1f7bd1ffee16ee72169d0d073cbc106b8"
        best_known: 9
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0600.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0600.dat
      pb_2000rnd0700.dat:
        sha256: "55df2656c07a57c72559553eba2f4832a81213167a5d77c5f41eadfc1810a54a"
        best_known: 1811
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0700.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0700.dat
      pb_2000rnd0800.dat:
        sha256: "6d4aa9bfc436992a5b5b326a3b829a3b7962204c181015d28ef4814ebacd1d28"
        best_known: 135
        proven_optimal: false
        value_source: "table in danoan/set-packing (second-hand)"
        urls:
          - https://raw.githubusercontent.com/Josue-Tambwe/SetPackingProblem/1b0d49fd1219dfe4193c65df9840f4c22f87c8e7/benchmarks/pb_2000rnd0800.dat
          - https://raw.githubusercontent.com/Oustra/Set-Packing-Problem-Metaheuristics/be491d030054f21e39c3b7bd987d30cf7a3c05c3/metaSPPstu/dat/pb_2000rnd0800.dat
  paper:
    credit: "A. C. N. de Oliveira, D. A. F. da Costa and D. A. Monteiro"
    files:
      toy2.txt:
        sha256: "d76d8c9497b65b2d9bf86c395b423104896d1c8a67976e7903f21ee190079602"
        best_known: 32
        proven_optimal: true
        value_source: "paper"
        urls:
          - https://raw.githubusercontent.com/AmieOliveira/Set-Packing/6fce4d5dd58ce4f45d35a52ca65f9c0ff2575bfe/Inst%C3%A2ncias/toy2.txt
      inst.txt:
        sha256: "80cbc266d5384311f40a5cab318dbacd1ed069936150d2c7462729a71a8bf17c"
        best_known: 296.65
        proven_optimal: true
        value_source: "paper"
        urls:
          - https://raw.githubusercontent.com/AmieOliveira/Set-Packing/6fce4d5dd58ce4f45d35a52ca65f9c0ff2575bfe/Inst%C3%A2ncias/inst.txt
      pbp_100-50_dens0.100000.txt:
        sha256: "c9a88a7629dfaaf2f07441315949d47fc723d630c51dc2585bcdea5879096ca9"
        best_known: 285.811302
        proven_optimal: true
        value_source: "paper (285.811); HiGHS"
        urls:
          - https://raw.githubusercontent.com/AmieOliveira/Set-Packing/6fce4d5dd58ce4f45d35a52ca65f9c0ff2575bfe/Inst%C3%A2ncias/pbp_100-50_dens0.100000.txt
      pbp_50-50_dens0.200000.txt:
        sha256: "17a7c88e7bc0a35eac3ae525048f7c92ca948f61d82d31ddc9fff85bc37d0737"
        best_known: 313.575064
        proven_optimal: true
        value_source: "paper (313.575); HiGHS"
        urls:
          - https://raw.githubusercontent.com/AmieOliveira/Set-Packing/6fce4d5dd58ce4f45d35a52ca65f9c0ff2575bfe/Inst%C3%A2ncias/pbp_50-50_dens0.200000.txt
      pbp_50-50_dens0.050000.txt:
        sha256: "a1cec545ab4ad50693e7da618c478b1902aeb96cd9d2e30028a643236fa08c8b"
        best_known: 113.976441
        proven_optimal: true
        value_source: "HiGHS"
        urls:
          - https://raw.githubusercontent.com/AmieOliveira/Set-Packing/6fce4d5dd58ce4f45d35a52ca65f9c0ff2575bfe/Inst%C3%A2ncias/pbp_50-50_dens0.050000.txt
  lau-goh:
    credit: "H. C. Lau and Y. G. Goh (ICTAI 2002)"
    files:
      in101.txt:
        sha256: "1a0406722078bc0c3e7b5bc782b964ec75f3961c7df1f177fff1365700fb6b7d"
        best_known: 72724.618
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe1/in101.txt
      in102.txt:
        sha256: "ac43caa80ad55727004f457acb27456a7933fee16b7737fd0683baf05eabdaeb"
        best_known: 72518.222
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe1/in102.txt
      in201.txt:
        sha256: "ab643d57d9431506686f784e45ad02165940767d9f8e0ebf03d9b5a64fc8f3e2"
        best_known: 81557.742
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/group2_partie1/in201.txt
      in202.txt:
        sha256: "56f00bfb1fe948aef83e0b3404091343380d2c9a71bcf7de48b23590dce73a2a"
        best_known: 90708.127
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/group2_partie1/in202.txt
      in401.txt:
        sha256: "7d2a7ab83ee3596e5f2b55257967a477df2c5f3218c6a8643cda81106d03e7f8"
        best_known: 77417.482
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe3/in401.txt
      in402.txt:
        sha256: "ccadef1e61b83b247f16e5b467ad60f846a0c2a7183bb7c5a570eedb72b274d2"
        best_known: 76273.336
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe3/in402.txt
      in501.txt:
        sha256: "2c8c4d880279c4f3362d1348ef1c10bd0fe261a09df68b81e1ab60e91ed977ad"
        best_known: 88656.958
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe4/in501.txt
      in502.txt:
        sha256: "1530a8ae555657fa078ceef686c01b402b6c65f0eabc810ba383fd43ea398715"
        best_known: 86236.911
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe4/in502.txt
      in601.txt:
        sha256: "2b0202b766fb9ad6b9a8766a86f9fab7c21a4924c3252fe841459d89ed4c4170"
        best_known: 108800.445
        proven_optimal: true
        value_source: "exhaustive branch and bound; agrees with Wu and Hao (second-hand)"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe5/in601.txt
      in602.txt:
        sha256: "68d12433271e432625e3897a3eaadc7d0184baea2c37727bf63c74215da7a119"
        best_known: 105611.476
        proven_optimal: true
        value_source: "exhaustive branch and bound; agrees with Wu and Hao (second-hand)"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/groupe5/in602.txt
  cats:
    credit: "The CATS generator of K. Leyton-Brown, M. Pearson and Y. Shoham; files from SATS, mechlib and others"
    files:
      regions-npv_128_453.txt:
        sha256: "58e884a88454d19c86314ccc887b444653f4721ac525578b9bfb174352f410e3"
        best_known: 8418.8562
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/marketdesignresearch/mechlib/ef2b4c74d7f03009149d75a49ef68e133b21a6b0/src/test/resources/hard0000.txt
      L3_128_499.txt:
        sha256: "a2159089c870ee9af9e3a5c4ae5cfb8be504d9da3f59c2d1c0382b0e35d79e90"
        best_known: 32847.555
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/marketdesignresearch/mechlib/ef2b4c74d7f03009149d75a49ef68e133b21a6b0/src/test/resources/hardnodummys0000.txt
      L7_5_10.txt:
        sha256: "8647223ba8d5776a64fc763b801bab63b823116ff70a839373836fe1010aff4b"
        best_known: 4514.844
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/marketdesignresearch/mechlib/ef2b4c74d7f03009149d75a49ef68e133b21a6b0/src/test/resources/easy0000.txt
      matching_8_22.txt:
        sha256: "92391efd19dd57c41754169b227dea5eb0b2bab4de75b12f791f35fffc7447d3"
        best_known: 5.942179
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/marketdesignresearch/mechlib/ef2b4c74d7f03009149d75a49ef68e133b21a6b0/src/test/resources/smallmulticonstraint.txt
      day2007example.txt:
        sha256: "573536daed68f756bc32f98868bc89db6f21f3b41a790c57b6aad6f30f9a4faa"
        best_known: 60
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/marketdesignresearch/mechlib/ef2b4c74d7f03009149d75a49ef68e133b21a6b0/src/test/resources/day2007example.txt
      sats_default_0000.txt:
        sha256: "17f088ce8412c9eac2f7f72b180da42003a57785b75fce9ca490ff34e733c259"
        best_known: 11543.402
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/spectrumauctions/sats/be9aa64148617109dbb387d32572408da3c9c728/src/test/resources/default_output_cats/0000.txt
      arbitrary-100-100-0000.txt:
        sha256: "ed3a849686e7fade80b2ce143a48a2b2f4c1ab04ca48444ad281822ddfcc8908"
        best_known: 4812.372
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/arbitrary/arbitrary-100-100-0000.txt
      arbitrary-500-1000-0000.txt:
        sha256: "e3fe16e271516d20cae673841bb54ed248a464168cc498beb653ca26c9fa6e20"
        best_known: 26021.1276
        proven_optimal: false
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/arbitrary/arbitrary-500-1000-0000.txt
      3atom-500-1000-0000.txt:
        sha256: "d8ea513363d4f4bdf40be9151cffaed626adc00945c7a6d5c26eee452a1e226a"
        best_known: 106464.371
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/3atom/3atom-500-1000-0000.txt
      arbitrary_40.txt:
        sha256: "ad677c762023d176c513a07fc39c8de1ef9a67282e012d0d89a11a4f3346865b"
        best_known: 4046.0122
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/CAST_test_instance/arbitrary_40.txt
      matching_80.txt:
        sha256: "96f53c1f3c79d4697e96c453f1a178ceb3f59c40d4286b1d1e72915786a01fc5"
        best_known: 508.32553
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/CAST_test_instance/matching_80.txt
      paths_100.txt:
        sha256: "26196db705ab3e82a03aabba80e1dc3668c325f78699a692ada5a35139a42b57"
        best_known: 36.7298429
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/CAST_test_instance/paths_100.txt
      regions_100.txt:
        sha256: "2b15b4e1ca2e790771d8c6bdd0e03eb36f1c040534d4da8b7dd482e30b995284"
        best_known: 9401.7022
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/CAST_test_instance/regions_100.txt
      scheduling_40.txt:
        sha256: "8d17a3fdbaa03150b6123a3aca18810e46fa6cf775d40909035625d307380e1f"
        best_known: 82.60222
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/CAST_test_instance/scheduling_40.txt
  sandholm:
    credit: "T. Sandholm's distributions"
    files:
      Decay2000_100.txt:
        sha256: "d8cb6fddf03ea67b40cf9dcc80909d13012d097eb11fb5c218937fdd7787cded"
        best_known: 86.3721
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/Sand_test_instance/Decay2000_100.txt
      Wrand2000_100.txt:
        sha256: "6248b058d019d3056df6dbb022c4377056fbbe0b5e6938197e90e09840dd6f25"
        best_known: 43.5253
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/Sand_test_instance/Wrand2000_100.txt
      rand2000_100.txt:
        sha256: "fb03801e09873980a98a9ccf0505bbd39314cc1075ff60dff361dbd4d0f47fb2"
        best_known: 18.1651
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/Sand_test_instance/rand2000_100.txt
      uniform2000_100_10.txt:
        sha256: "0df7f1eb4afa0ee2bf42110f19269d723ed234e8258b69f4f3cd92792c860427"
        best_known: 6.8499
        proven_optimal: true
        value_source: "exhaustive branch and bound"
        urls:
          - https://raw.githubusercontent.com/mateimicu/combinatorial_auction/f543aee63b7dff31306d8b441508acb651179a6a/data/datasets/Sand_test_instance/uniform2000_100_10.txt
  samples:
    credit: "DIMACS; McCreesh, Prosser, Simpson and Trimble (CP 2017); H. Xu; CATS"
    files:
      in401.grf:
        sha256: "7ae144c4b10eb1fed285a77d0fd51a44e2eafcc2003c410d8a655991e57cc511"
        best_known: 77417482
        proven_optimal: true
        value_source: "as lau-goh/in401.txt with prices x 1000"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/WDP/wdp-instances/in401.grf
      Grids_18.mwvc:
        sha256: "79e15c67346a10d350d41724bca61e9a14fcd75e3c3e2e9209441205372e22f4"
        best_known: 80078.689215
        proven_optimal: false
        value_source: "MIP solver; heaviest independent set"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/UAI/MMAP/Grids_18.mwvc
      C125.9.wclq:
        sha256: "810fd44d1444ab1e6f70d386ac9b10940dd5398fd6b0cf0252647660377c89b3"
        best_known: 2529
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/yuansuny/mwc/4f17b823b8016d51bd43981cd4b832eaac783078/datasets/C125.9.wclq
      arbitrary-100-100-0000.lp:
        sha256: "bb5c9d8791d4c12e5931b4d8580217f958973c614bc970fb7221703e6601fef5"
        best_known: 4812.372
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/arbitrary/arbitrary-100-100-0000.lp
      arbitrary-500-1000-0000.lp:
        sha256: "542b6256bd302586f93e53b0ae5d9904fef3c8799be0b77d7c86b50c1b7fe0c9"
        best_known: 26021.1276
        proven_optimal: false
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/arbitrary/arbitrary-500-1000-0000.lp
      3atom-500-1000-0000.lp:
        sha256: "f5fcb0ae8f40f597d6c2af273096f446cd230c1a283c96975a8ca9182b27c5f0"
        best_known: 106464.371
        proven_optimal: true
        value_source: "MIP solver"
        urls:
          - https://raw.githubusercontent.com/georgelok/cs136-finalproject/fbc48e49c4402c41ec7333fafe7ad9e2f33ed1bc/code/testfiles/3atom/3atom-500-1000-0000.lp
  graphs:
    credit: "C. McCreesh, P. Prosser, K. Simpson and J. Trimble (CP 2017); MIPLIB"
    files:
      063.wclq.gz:
        sha256: "7026168ba1ea9aad64e03c49a4fd0317553c1c7e5561222c5ff81560e71a2bc0"
        best_known: 893890125834
        proven_optimal: true
        value_source: "HiGHS 1.16 and Gurobi"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/kidney-exchange/kidney_mwc/063.wclq.gz
      074.wclq.gz:
        sha256: "28ecc82fa25f6c94868b581a174d4d75e54810bbe1dc9d1afff0db0c5b34e3e3"
        best_known: 756484685838
        proven_optimal: true
        value_source: "HiGHS 1.16 and Gurobi"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/kidney-exchange/kidney_mwc/074.wclq.gz
      ref-60-230-0.clq:
        sha256: "c1d3ed054272ab34a28f1422e9eb64721d86d57f2e9895032bf26c30a6734373"
        best_known: 506
        proven_optimal: true
        value_source: "HiGHS 1.16"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/REF/refAsGraph/ref-60-230-0.clq
      ref-60-500-0.clq:
        sha256: "791c12580548c0861f6a4a58deb0bd517523a5abd722c7498a94f9c61d2f7874"
        best_known: 704
        proven_optimal: true
        value_source: "HiGHS 1.16 and Gurobi"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/REF/refAsGraph/ref-60-500-0.clq
      01-11-4-4.wclq:
        sha256: "4e79800d59097ed7a1fdb9b406988f79782225739818227cc5e2e9d6c5f15669"
        best_known: 34
        proven_optimal: true
        value_source: "TSM-MWC"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/error-correcting-codes/instances-randomly-permuted/01-11-4-4.wclq
      06-16-8-8.wclq:
        sha256: "3ea9e6dc6fa8f3a466855b7dc38e6aa7581ee2827ba4b4ff48ddab1721755c00"
        best_known: 30
        proven_optimal: true
        value_source: "TSM-MWC"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/error-correcting-codes/instances-randomly-permuted/06-16-8-8.wclq
      Grids_15.mwvc:
        sha256: "fc7df58497f92d25647364bd303ace97dca360133a53bac4bf4377925c228cf1"
        best_known: 3992.57347505
        proven_optimal: true
        value_source: "Gurobi"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/UAI/PR/Grids_15.mwvc
      Grids_20.mwvc:
        sha256: "43edf48b619bb7844150e991c846580ccec1e38dea58c84e4e16b515557ad043"
        best_known: 67882.10861316
        proven_optimal: false
        value_source: "CHILS, 10 s"
        urls:
          - https://raw.githubusercontent.com/jamestrimble/max-weight-clique-instances/a0fd6b631136255807a98727b496a09a65b3301d/UAI/MMAP/Grids_20.mwvc
      m100n500k4r1.mps.gz:
        sha256: "9637f3f99b3535f9285d79c3f2c85b0d9b69fac4feda027900dc924c3c396875"
        best_known: 25
        proven_optimal: true
        value_source: "MIPLIB, as listed in cbc-tests"
        urls:
          - https://raw.githubusercontent.com/h-g-s/cbc-tests/4a693e1aff82f45faeb39a5f30ac55bbfc144c2a/instances/m100n500k4r1.mps.gz
      cdc7-4-3-2.mps.gz:
        sha256: "7cb233a7b3df00065ebe43aff1e991ff2884e5defa8cc951b0c568ab25a754f4"
        best_known: 290
        proven_optimal: false
        value_source: "setpack 0.1, 10 s; higher values are reported for it"
        urls:
          - https://raw.githubusercontent.com/h-g-s/cbc-tests/4a693e1aff82f45faeb39a5f30ac55bbfc144c2a/instances/cdc7-4-3-2.mps.gz
  covering:
    credit: "J. E. Beasley's OR-Library"
    files:
      scp41.txt:
        sha256: "c1b07b2f6061286e3c60f459131a25e2cf67f76a56269f3a33343728cc350a91"
        options: {format: orlib, buy: true, allow_surplus: true}
        best_known: 429
        proven_optimal: true
        value_source: "OR-Library"
        urls:
          - https://raw.githubusercontent.com/olafles/set-coverage/fb3f28cf39ded707ff0365d4264b21f2d6cb1b91/instances/scp41.txt
      scpa1.txt:
        sha256: "fba40b825b2e5c4b24dc1d6c50e150af985e356f85a27725edc54bbe8120f514"
        options: {format: orlib, buy: true, allow_surplus: true}
        best_known: 253
        proven_optimal: true
        value_source: "OR-Library"
        urls:
          - https://raw.githubusercontent.com/olafles/set-coverage/fb3f28cf39ded707ff0365d4264b21f2d6cb1b91/instances/scpa1.txt
      scpd1.txt:
        sha256: "09c043afe47bf64523c384ed8166e135fa4d28484394352ae8c4a9ee77c5d86a"
        options: {format: orlib, buy: true, allow_surplus: true}
        best_known: 60
        proven_optimal: true
        value_source: "OR-Library"
        urls:
          - https://raw.githubusercontent.com/olafles/set-coverage/fb3f28cf39ded707ff0365d4264b21f2d6cb1b91/instances/scpd1.txt
      scpnre1.lp:
        sha256: "52dcbd1cbe40f9e7e2e32d576c53dc1b4f8facf868ef3d8f4ec45d7ee8a4f2dd"
        best_known: 29
        proven_optimal: false
        value_source: "OR-Library; HiGHS 1.16 reaches it"
        urls:
          - https://raw.githubusercontent.com/caerbannogwhite/set-covering-problem/fe99d7ab2d834c8d2b7b595a61b7370f69f49a24/data/models/scpnre1.lp
      scpnrg1.lp:
        sha256: "77ab049fa57207b1979899eed1e227409e30908ad9b90309d10803c62ff0c67c"
        best_known: 176
        proven_optimal: false
        value_source: "OR-Library; HiGHS 1.16 reaches it"
        urls:
          - https://raw.githubusercontent.com/caerbannogwhite/set-covering-problem/fe99d7ab2d834c8d2b7b595a61b7370f69f49a24/data/models/scpnrg1.lp
  partitioning:
    credit: "MIPLIB"
    files:
      eil33-2.mps.gz:
        sha256: "2d349f8ba12aaf170c9f8bf85327d6592cc0f4d89d300dfb77197acd34a7ffb1"
        best_known: 934.007916
        proven_optimal: true
        value_source: "MIPLIB, as listed in cbc-tests"
        urls:
          - https://raw.githubusercontent.com/h-g-s/cbc-tests/4a693e1aff82f45faeb39a5f30ac55bbfc144c2a/instances/eil33-2.mps.gz
      nw04.mps.gz:
        sha256: "c5ffad5996c481756028013399e052793e3ff3ec70e9f5f15c6bc471abe5389a"
        best_known: 16862
        proven_optimal: true
        value_source: "MIPLIB, as listed in cbc-tests"
        urls:
          - https://raw.githubusercontent.com/h-g-s/cbc-tests/4a693e1aff82f45faeb39a5f30ac55bbfc144c2a/instances/nw04.mps.gz
