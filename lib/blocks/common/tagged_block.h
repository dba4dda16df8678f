// SPDX-License-Identifier: GPL-3.0-or-later
#pragma once

#include "counters.h"
#include "length_tags.h"

#include <gnuradio/block.h>
#include <gnuradio/stbc/tags.h>

namespace gr::stbc {

/*!
 * \brief A block that walks its input from one tag to the next, and knows its packets.
 *
 * In general_work(): call begin_walk(); then, while !walked(), call take_tags() and
 * advance() by at least one item and at most span(). Tags are read from input 0, and
 * the length tags among them are checked here.
 */
class tagged_block : virtual public gr::block
{
public:
    //! The longest packet, in items.
    static constexpr std::uint64_t max_packet = std::uint64_t{ 1 } << 40;

    bool start() override;
    //! A walk can go on from any one item.
    void forecast(int noutput_items, gr_vector_int& required) override;

protected:
    explicit tagged_block(const std::string& length_key);

    //! The flowgraph starts, or is unlocked. Either way GNU Radio has emptied every
    //! buffer, so blocks that all begin afresh are in step again.
    virtual void begin_stream() = 0;
    //! A usable length tag is on the next item. Called before that item's other tags.
    virtual void begin_packet(std::uint64_t length) = 0;
    //! Any other tag is on the next item.
    virtual void take_tag(const gr::tag_t& tag) = 0;

    void begin_walk(std::size_t items);
    std::size_t position() const { return d_position; }
    bool walked() const { return d_position == d_window; }

    //! Whether some tag on the next item passes a test.
    template <class Test>
    bool tagged_here(Test test) const
    {
        for (std::size_t i = d_next_tag; is_here(i); i++)
            if (test(d_tags[i]))
                return true;
        return false;
    }
    bool starts_packet(const gr::tag_t& tag) const;
    void take_tags();
    //! In place of take_tags(), if an earlier call took them but left their item.
    void skip_tags();

    //! Items up to the next tag, or to the end of the packet or the walk.
    std::size_t span() const;
    //! \returns whether that was the end of a packet
    bool advance(std::size_t items);

    //! \param item counted from the first output item of this call
    void tag_output(unsigned port, std::uint64_t item, gr::tag_t tag);
    void tag_outputs(std::uint64_t item, const gr::tag_t& tag);
    gr::tag_t length_tag(std::uint64_t length) const;

    //! The fewest items that the first `inputs` inputs hold.
    static std::size_t fewest(const gr_vector_int& items, unsigned inputs);

    counted_warning d_bad_tags;
    const pmt::pmt_t d_csi_key = pmt::intern(tags::csi);
    const pmt::pmt_t d_noise_var_key = pmt::intern(tags::noise_var);

private:
    bool is_here(std::size_t tag) const
    {
        return tag < d_tags.size() && d_tags[tag].offset == d_first_item + d_position;
    }
    bool is_length_tag(const gr::tag_t& tag) const { return tag.key == d_length_key; }
    void take_length_tags();

    pmt::pmt_t d_length_key; // null for none
    std::uint64_t d_packet_left = 0;

    std::vector<gr::tag_t> d_tags;
    std::size_t d_next_tag = 0;
    std::uint64_t d_first_item = 0;
    std::size_t d_window = 0;
    std::size_t d_position = 0;
};

} // namespace gr::stbc
