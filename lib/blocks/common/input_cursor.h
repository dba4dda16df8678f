// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include <gnuradio/block.h>

namespace gr::stbc {

//! Whether some input will never hold more than \p left items.
bool input_ended(const gr::block& block, std::size_t left = 0);

/*!
 * \brief Reads a block's inputs in step, and tells when they end or start again.
 *
 * GNU Radio stops a block without a last call once its input is used up. So one item
 * that has been read is always left in the buffers, to earn that call.
 */
class input_cursor
{
public:
    explicit input_cursor(gr::block& block) : d_block(block) {}
    virtual ~input_cursor() = default;

    //! \param busy the block has work that needs no input
    void forecast(bool busy, gr_vector_int& required) const;

    //! Call first in general_work()...
    virtual void begin(const gr_vector_int& available,
                       const gr_vector_const_void_star& inputs);
    //! ...and this last.
    void consume();

    //! No item will ever come again.
    bool ended() const { return d_ended; }

protected:
    //! The stream does not go on from the last call: the flowgraph started again.
    bool restarted() const { return d_restarted; }
    std::uint64_t offset() const { return d_first + d_read; }
    std::size_t available() const { return d_size - d_read; }
    template <class Item>
    const Item* items(unsigned input) const
    {
        return static_cast<const Item*>((*d_inputs)[input]) + d_read;
    }
    //! The tags on the next \p count items of input 0, by offset. Valid until the next
    //! call.
    const std::vector<gr::tag_t>& tags(std::size_t count);
    void advance(std::size_t count) { d_read += count; }

private:
    gr::block& d_block;
    const gr_vector_const_void_star* d_inputs = nullptr;
    std::uint64_t d_first = 0; //!< the offset of the first item in the buffers
    std::size_t d_size = 0;
    std::size_t d_read = 0;
    bool d_restarted = false;
    bool d_ended = false;
    std::vector<gr::tag_t> d_tags;
};

} // namespace gr::stbc
