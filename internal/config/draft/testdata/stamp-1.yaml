# Made by svrec init from bay.scd. After editing it, run: svrec check -c FILE
# Quantities are primary amperes and volts, RMS, phase to earth.

data_dir: /var/lib/svrec  # records go to records/ below it

station:
  name: ПС Восточная
  frequency: 50
  # timezone: Europe/Moscow  # or +03:00; UTC without it
  # language: ru  # of labels and reports; ru is the wording of GOST R 58601

capture:
  interfaces: []  # where svrec run listens, such as [eth1], or [eth1, eth2] for PRP

# A source is a measuring point. Where two streams measure the same one, the second is its backup:
#   backup: {svid: NAME}
sources:
  # West/LLN0$MS$MSVCB01, data set samples, confRev 2, VLAN 16
  - name: "0101"
    primary: {svid: "0101", appid: 0x401A, dst: "01:0c:cd:04:00:1a"}
    rate: 4800
    channels:  # in the order of the data set; a scale is amperes or volts per count
      - {name: Ib, scale: 0.02}  # MU/TCTR1.AmpSv
      - {name: Ic, scale: 0.02}  # MU/TCTR2.AmpSv
      - {name: Ia, scale: 0.005}  # MU/TCTR3.AmpSv
      - {name: Ua, scale: 0.02}  # MU/TVTR1.VolSv ТН фаза А
      - {name: Uc, scale: 0.02}  # MU/TVTR2.VolSv ТН фаза С
      - {name: Ub, scale: 0.02}  # MU/TVTR3.VolSv ТН фаза В
      - {name: U ШОН, unit: V, equipment: ВЛ Западная, scale: 0.02}  # MU/TVTR4.VolSv ШОН GUESS: the node has no link to the bay, but its IED has

# Each equipment has the voltage and the current that belong together. Add what else is known:
#   type: line  # or transformer, autotransformer, busbar, reactor, generator, breaker, capacitor
#   kv: 220  # line to line
#   line: {length_km: 120, z1: [0.06, 0.41], z0: [0.21, 1.25]}  # ohm/km, for fault location
#   ratings: {current: 800}  # continuous, in amperes
#   triggers: recommended  # from kv and ratings; or your own: {I1>: 1200, I2>: 150, 3I0>: 200, U1<: 100000}
equipment:
  - name: ВЛ Западная
    type: line  # GUESS: by the bay's name
    kv: 220
    voltage: "0101"  # GUESS: the node has no link to the bay, but its IED has
    current: "0101"
    triggers: sudden  # any sudden change; needs no ratings

# Binary signals from GOOSE. To record one that is a comment, remove its first #.
# trigger is rise, fall, both or none. A switch's position is 1 when closed.
discretes:
  # West/LLN0$GO$events, data set events, confRev 3
  - name: MU1 ДЗ 1 ст. Срабатывание MU/PDIS1.Op  # MU/PDIS1.Op.general, BOOLEAN
    equipment: ВЛ Западная  # GUESS: the node has no link to the bay, but its IED has
    goose: {gocb: West/LLN0$GO$events, appid: 0x0010, dst: "01:0c:cd:01:00:02", index: 0, path: [0]}
    role: trip
    trigger: rise
  - name: MU1 ДЗ 1 ст. Срабатывание MU/PDIS1.Op.phsA  # MU/PDIS1.Op.phsA, BOOLEAN
    equipment: ВЛ Западная  # GUESS: the node has no link to the bay, but its IED has
    goose: {gocb: West/LLN0$GO$events, appid: 0x0010, dst: "01:0c:cd:01:00:02", index: 0, path: [1]}
    role: trip
    trigger: rise
  - name: MU1 Выключатель MU/XCBR1.Pos  # MU/XCBR1.Pos.stVal, Dbpos
    equipment: ВЛ Западная  # GUESS: the node has no link to the bay, but its IED has
    goose: {gocb: West/LLN0$GO$events, appid: 0x0010, dst: "01:0c:cd:01:00:02", index: 2, quality: 1}
    role: breaker
    trigger: both
    normal: 1

http: {listen: "127.0.0.1:8618"}  # the web pages, the API and the metrics, for this machine only
# record: {pre: 200ms, post: 500ms, max_fault: 5s}
# storage: {max_size: 200GB}

# Keep the lines below: they tell svrec init --update what the SCL file said, and so which edits are yours.
#scl H4sIAAAAAAAC/9STT2sTQRjG736KYehxSGZiFZlbW0UKja2GVKHNYbI7TYZuZrczs0tDCGgvHioKRehBFLx5jGJBLMWv8O43kk3YZkKSgvRiLwvz/nlm3/c3
#scl zwBn0lgVa8wZwVI7o6TFfG+ArQzcOI5tnJpAWkywCq+P6KW0rrq19Yyu1Bsr9cbuxjplmGAtehJzTNn4dKBkFE70DmUfc5wY1ROmjwnORJQWlQObqZCj/XHL
#scl PiZIJEkRoMerlK0RFFo3yXIa8CDkdJVTypnYx0NMcKK0LUSCWB8YmXFUIyiLhOaIPRziISnvNcJJ79LVR5R62aArtJaR9Sr2BsUkHG22CbKBiCRHtEJrQ4LK
#scl RLAsIfwEfTDNNMWSluYyreay25sIvsEX+ExQqpXjaJcgeZSqpCd1sa6UUkqvA6jBqk+qz9k4PPnSWd0WHraKdUyhXzeX2OfUprDhDD4hOIcR/IER/IQrGOUf
#scl FtF3/cSnECktPQqHmZer1XxAWRw50fF7J1Pc8Bb9YX3UqTGTqW6r5IzqdKTxH41Nw1DquV2GygZGuqmFygCqNxmqN6s7jzcbrLKdVDpSSyOi6WqLAvgI54ih
#scl /E1+UkHwNX8NI/gOo/wkP4UfMIIr+AUXvsyi1fs8Zye/8Zl483bi2PoEBp04aHNvY0+3V2QmtbOehylldIGHWeFhWivsrnQojzmiBCXCdTnao62Fxr4/Y+c4
#scl 8n/FGZXMk/EKjLLyFliSrl27JZNS4w6DYf8NmFcb6y9YZSe2Fet25+xylp/Cb7jM3+dvCyJwAZf5u5m2u8ihRtBRKiLl+hyxfwbRNlIcSnMji3bsul6Bjk1v
#scl vNsyzwpQreG9vwEAAP//kztyGTQIAAA=
