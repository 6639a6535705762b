id: lazyfec_decoder
label: Convolutional Decoder (lazyfec)
category: '[lazyfec]'
flags: [python]

parameters:
-   id: code
    label: Code
    dtype: raw
    default: '"ccsds"'
-   id: algorithm
    label: Algorithm
    dtype: enum
    default: auto
    options: [auto, viterbi, lazy, minimal, ma, mma, pma, fma, bounded]
-   id: m
    label: States Kept
    dtype: int
    default: '16'
    hide: ${ 'none' if str(algorithm).endswith('ma') else 'all' }
-   id: sync
    label: Find Alignment
    dtype: bool
    default: 'False'
-   id: differential
    label: Differential
    dtype: bool
    default: 'False'
-   id: packed
    label: Pack Bits
    dtype: bool
    default: 'False'
    hide: part
-   id: delay
    label: Delay
    dtype: raw
    default: None
    hide: part
-   id: start_state
    label: Start State
    dtype: raw
    default: None
    hide: part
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
-   domain: stream
    dtype: byte

asserts:
- ${ m > 0 }
- ${ buffer_symbols > 0 }

templates:
    imports: import lazyfec.gnuradio
    make: |-
        lazyfec.gnuradio.Decoder(
            ${code},
            algorithm="${algorithm}",
        % if str(algorithm).endswith('ma'):
            m=${m},
        % endif
            sync=${sync},
            differential=${differential},
            packed=${packed},
            delay=${delay},
            start_state=${start_state},
            scale=${scale},
            buffer_symbols=${buffer_symbols})

documentation: |-
    Decodes a convolutional code. The input is soft symbols at any level, where positive means 1. The output is a bit in each byte.

    Code: a preset's name in quotes, as `lazyfec codes` lists them, or a code such as lazyfec.Code.from_libfec(7, [109, 79]), which takes the polynomials of the CC Encoder.
    Find Alignment: finds and follows the pairing, signs and puncturing phase of the symbols.
    Differential: outputs each bit XOR the one before.
    Pack Bits: outputs eight bits in a byte, the first highest.
    Delay: the least look-ahead in steps. With None, it follows from the code.
    Start State: the encoder's first state, or None if it is unknown.
    Scale: a fixed factor from the input to int8. With None, the level is followed.
    Buffer Symbols: the symbols that fit in each buffer before, in and after the block.

file_format: 1
