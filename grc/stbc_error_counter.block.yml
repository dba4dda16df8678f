# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_error_counter
label: STBC Error Counter
category: '[STBC]/Displays'
flags: [python]

parameters:
-   id: bits_per_symbol
    label: Bits per Symbol
    dtype: int
    default: '2'
-   id: window
    label: Window (symbols)
    dtype: int
    default: '100000'

inputs:
-   label: sent
    dtype: byte
-   label: decided
    dtype: byte

outputs:
-   label: ber
    dtype: float
    optional: true
-   label: ser
    dtype: float
    optional: true

asserts:
- ${ 'Bits per Symbol must be from 1 to 8' and 1 <= bits_per_symbol <= 8 }
- ${ 'Window must be at least 100 symbols' and window >= 100 }

templates:
    imports: from gnuradio import stbc
    make: stbc.error_counter(${bits_per_symbol}, ${window})

documentation: |-
    Compares the indices that were sent with the decoder's decisions, and gives the bit error rate (ber) and the symbol error rate (ser) for a QT GUI Number Sink. To use ser, connect ber too.

    Bits per Symbol: for a constellation with the ID qam, this is qam.bits_per_symbol().

    Window: each reading covers this many of the latest symbols, and there are 100 readings in each window. An error rate is trustworthy once the window holds about 100 errors.

    The two streams must start with the same symbol. The totals are in symbols(), symbol_errors() and bit_errors().

file_format: 1
