# SPDX-License-Identifier: GPL-3.0-or-later
id: stbc_qam
label: STBC QAM
category: '[STBC]/Coding'
flags: [show_id, not_dsp, disable_bypass, python]

parameters:
-   id: order
    label: Order
    dtype: int
    default: '4'
    options: ['4', '16', '64', '256']
    option_labels: [QPSK, 16-QAM, 64-QAM, 256-QAM]

value: ${ stbc.qam(order) }

templates:
    imports: from gnuradio import stbc
    var_make: self.${id} = ${id} = stbc.qam(${order})
    # With stbc.qam here, GRC would take a variable called qam to depend on itself.
    callbacks:
    - self.set_${id}(getattr(stbc, 'qam')(${order}))

documentation: |-
    Square QAM with Gray labels and unit power, as a constellation object.

    Put its ID in the Constellation field of an STBC Decoder or a Constellation Encoder. ID.points() is the table for Chunks to Symbols, and ID.arity() is the order.

    The upper half of an index's bits chooses the real part, and the lower half chooses the imaginary part.

file_format: 1
