id: lazyfec_receiver
label: Packet Receiver (lazyfec)
category: '[lazyfec]'
flags: [python]

parameters:
-   id: framing
    label: Framing
    dtype: raw
    default: '"ccsds"'
-   id: effort
    label: Effort
    dtype: enum
    default: thorough
    options: [thorough, fast]
-   id: scale
    label: Scale
    dtype: raw
    default: None
    hide: part
-   id: buffer_symbols
    label: Buffer Symbols
    dtype: int
    default: '524288'
    hide: part

inputs:
-   domain: stream
    dtype: float

outputs:
-   domain: message
    id: out
    optional: true

asserts:
- ${ buffer_symbols > 0 }

templates:
    imports: import lazyfec.gnuradio
    make: |-
        lazyfec.gnuradio.Receiver(
            ${framing},
            effort="${effort}",
            scale=${scale},
            buffer_symbols=${buffer_symbols})

documentation: |-
    Finds, decodes and checks packets. The input is soft symbols at any level, where positive means 1. Each packet that passes its checks is a PDU, whose metadata has its position and the number of symbols corrected.

    Framing: a name in quotes, as `lazyfec framings` lists them, the path of a framing file in quotes, or a lazyfec.packets.Framing.
    Effort: fast makes one Viterbi pass and corrects with plain Reed-Solomon. Thorough goes on to a bounded search on each frame that fails.
    Scale: a fixed factor from the input to int8. With None, the level is followed.
    Buffer Symbols: the symbols that fit in each buffer before and in the block.

file_format: 1
