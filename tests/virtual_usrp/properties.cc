// SPDX-License-Identifier: GPL-3.0-or-later
#include "properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace virtual_usrp {
namespace {

using uhd::fs_path;
using uhd::meta_range_t;
using uhd::time_spec_t;
using uhd::usrp::subdev_spec_t;

//! Adds the properties of one board. Callbacks hold the radio, and never the builder.
class board_builder
{
public:
    board_builder(uhd::property_tree& tree,
                  std::shared_ptr<radio> device,
                  std::size_t number)
        : d_tree(tree), d_radio(std::move(device)), d_board(&d_radio->boards[number]),
          d_root(fs_path("/mboards") / number), d_kind(d_radio->config.kind),
          d_serial(d_radio->config.serial + std::string(number, 'b'))
    {
        for (const std::string& name : d_kind.subdevs)
            d_subdevs.push_back(subdev_spec_t(name).front());
    }

    void build()
    {
        const options& config = d_radio->config;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = d_serial;
        constant(d_root / "eeprom", eeprom);
        constant(d_root / "name", d_kind.model);
        add_master_clock();
        add_sources();
        add_time();
        for (direction way : { tx, rx }) {
            if (way == tx && !d_kind.transmits) {
                constant(d_root / "tx_subdev_spec", subdev_spec_t());
                continue;
            }
            add_subdevs(way);
            for (std::size_t i = 0; i < config.channels; ++i) {
                add_converter(way, i);
                add_front_end(way, i);
            }
        }
    }

private:
    static std::string prefix(direction way) { return way == tx ? "tx" : "rx"; }

    template <class T>
    void constant(const fs_path& path, const T& value)
    {
        d_tree.create<T>(path).set(value);
    }

    //! Wraps f(radio, board, arguments...) so that it runs under the radio's mutex.
    template <class F>
    auto locked(F function) const
    {
        return [device = d_radio, owner = d_board, function](const auto&... arguments) {
            const std::lock_guard lock(device->mutex);
            return function(*device, *owner, arguments...);
        };
    }

    uhd::property<std::string>& choice(const fs_path& path, const strings& allowed)
    {
        constant(path / "options", allowed);
        return d_tree.create<std::string>(path / "value")
            .set_coercer([allowed, name = path.leaf()](const std::string& value) {
                if (std::count(allowed.begin(), allowed.end(), value) == 0)
                    throw uhd::value_error("invalid " + name + ": " + value);
                return value;
            })
            .set(allowed.front());
    }

    uhd::property<double>& ranged(const fs_path& path, const meta_range_t& range)
    {
        constant(path / "range", range);
        return d_tree.create<double>(path / "value").set_coercer([range](double value) {
            return range.clip(value, true);
        });
    }

    template <class F>
    void lock_sensor(const fs_path& path, F is_locked)
    {
        d_tree.create<uhd::sensor_value_t>(path).set_publisher(
            [read = locked(is_locked), name = path.leaf()] {
                return uhd::sensor_value_t(name, read(), "locked", "unlocked");
            });
    }

    void add_master_clock()
    {
        d_tree.create<double>(d_root / "tick_rate")
            .set_publisher(
                locked([](radio& device, board&) { return device.clock.rate(); }))
            .add_coerced_subscriber(locked([](radio& device, board&, double rate) {
                device.clock_is_automatic = false;
                device.set_master_clock(rate);
                device.sync_times();
            }));
    }

    void add_sources()
    {
        choice(d_root / "clock_source", d_kind.clock_sources)
            .add_coerced_subscriber(
                locked([](radio& device, board& self, const std::string& source) {
                    device.set_clock_source(self, source);
                }));
        d_board->time_source = d_kind.time_sources.front();
        choice(d_root / "time_source", d_kind.time_sources)
            .add_coerced_subscriber(
                locked([](radio&, board& self, const std::string& source) {
                    self.time_source = source;
                }));
        // Like a B210's, the sensor speaks only of an external reference.
        lock_sensor(d_root / "sensors/ref_locked", [](radio& device, board& self) {
            return self.clock_source == "external" && !device.config.no_ref &&
                   wall_clock::now() >= self.locks_at;
        });
        if (d_kind.clock_sources.back() == "mimo")
            lock_sensor(d_root / "sensors/mimo_locked", [](radio& device, board& self) {
                return device.boards.size() == 2 && wall_clock::now() >= self.locks_at;
            });
    }

    void add_time()
    {
        d_tree.create<time_spec_t>(d_root / "time/now")
            .set_publisher(locked([](radio& device, board& self) {
                return device.time_on(self, device.read_clock());
            }))
            .add_coerced_subscriber(
                locked([](radio& device, board& self, const time_spec_t& time) {
                    const ticks step = device.ticks_of(self, time) - device.clock.now();
                    self.time_offset += step - step % device.config.kind.tick_step;
                    self.is_set_on_pps = false;
                }));
        d_tree.create<time_spec_t>(d_root / "time/pps")
            .set_publisher(locked([](radio& device, board& self) {
                const auto edge = device.last_pps(self);
                return edge ? device.time_on(self, *edge) : time_spec_t(0.0);
            }))
            .add_coerced_subscriber(
                locked([](radio& device, board& self, const time_spec_t& time) {
                    const double rate = device.clock.rate();
                    self.is_set_on_pps = true;
                    if (const auto edge = device.last_pps(self))
                        self.time_at_pps = { *edge + std::llround(rate),
                                             time.to_ticks(rate) };
                }));
        d_tree.create<time_spec_t>(d_root / "time/cmd")
            .add_coerced_subscriber(
                locked([](radio& device, board& self, const time_spec_t& time) {
                    self.command_time.reset();
                    if (time != time_spec_t(0.0))
                        self.command_time = device.ticks_of(self, time);
                }));
    }

    void add_subdevs(direction way)
    {
        const subdev_spec_t all = d_subdevs;
        d_tree.create<subdev_spec_t>(d_root / (prefix(way) + "_subdev_spec"))
            .set_coercer(
                locked([all, way](radio& device, board& self, const subdev_spec_t& spec) {
                    std::vector<std::size_t> subdevs;
                    for (const auto& pair : spec) {
                        if (std::count(all.begin(), all.end(), pair) == 0 ||
                            std::count(spec.begin(), spec.end(), pair) > 1)
                            throw uhd::lookup_error("the subdevices are " +
                                                    all.to_string());
                        subdevs.push_back(std::find(all.begin(), all.end(), pair) -
                                          all.begin());
                    }
                    self.sides[way].subdevs = subdevs;
                    device.update_chains(0);
                    return spec;
                }))
            .set(all);
        for (const char* slot : { "A", "B" })
            d_tree.create<int>(d_root / (prefix(way) + "_codecs") / slot / "gains");
    }

    //! Returns the seconds until the change.
    static double
    command(radio& device, std::optional<ticks> time, timed_value& setting, double value)
    {
        const ticks now = device.clock.now();
        setting = { setting.at(now), value, std::max(now, time.value_or(0)) };
        return static_cast<double>(setting.from - now) / device.clock.rate();
    }

    void add_converter(direction way, std::size_t number)
    {
        const fs_path path = d_root / (prefix(way) + "_dsps") / number;
        converter* dsp = &d_board->sides[way].converters[number];
        d_tree.create<meta_range_t>(path / "rate/range")
            .set_publisher(locked([](radio& device, board&) { return device.rates(); }));
        d_tree.create<double>(path / "rate/value")
            .set_publisher(locked([dsp](radio& device, board&) {
                return device.clock.rate() / static_cast<double>(dsp->decimation);
            }))
            .add_coerced_subscriber(locked([dsp](radio& device, board&, double rate) {
                device.set_rate(*dsp, rate);
            }));
        d_tree.create<meta_range_t>(path / "freq/range")
            .set_publisher(locked([](radio& device, board&) {
                return meta_range_t(-device.clock.rate() / 2, device.clock.rate() / 2);
            }));
        d_tree.create<double>(path / "freq/value")
            .set_publisher(locked([dsp](radio&, board&) { return dsp->shift.after; }))
            .add_coerced_subscriber(
                locked([dsp](radio& device, board& self, double shift) {
                    const double wrapped = std::remainder(shift, device.clock.rate());
                    command(device, self.command_time, dsp->shift, wrapped);
                }));
    }

    void add_front_end(direction way, std::size_t number)
    {
        const auto& subdev = d_subdevs[number];
        const fs_path path = d_root / "dboards" / subdev.db_name /
                             (prefix(way) + "_frontends") / subdev.sd_name;
        front_end* rf = &d_board->sides[way].front_ends[number];
        constant<std::string>(path / "name", d_kind.transmits ? "Virtual" : "TwinRX RX0");
        choice(path / "antenna",
               way == tx ? strings{ "TX/RX" } : strings{ "RX2", "TX/RX" });
        ranged(path / "bandwidth", meta_range_t(d_kind.bandwidth, d_kind.bandwidth))
            .set(d_kind.bandwidth);
        ranged(path / "gains/PGA", way == tx ? d_kind.tx_gains : d_kind.rx_gains)
            .add_coerced_subscriber(
                locked([rf](radio&, board&, double gain) { rf->gain_db = gain; }))
            .set(0)
            .set_publisher(locked(
                [rf, way](radio& device, board&) { return device.gain_of(*rf, way); }));
        ranged(path / "freq", d_kind.freqs)
            .set(d_kind.freqs.start())
            .add_coerced_subscriber(locked([rf](radio& device, board& self, double freq) {
                const auto time =
                    device.config.kind.lo_obeys_time ? self.command_time : std::nullopt;
                rf->freq = freq;
                rf->locks_at =
                    wall_time_in(command(device, time, rf->lo, freq) + lock_time);
                device.log.note(time ? "timed-tune" : "untimed-tune");
            }));
        lock_sensor(path / "sensors/lo_locked", [rf](radio& device, board&) {
            return !device.config.no_lo_lock && wall_clock::now() >= rf->locks_at;
        });
    }

    uhd::property_tree& d_tree;
    const std::shared_ptr<radio> d_radio;
    board* const d_board;
    const fs_path d_root;
    const profile& d_kind;
    const std::string d_serial;
    subdev_spec_t d_subdevs;
};

} // namespace

uhd::property_tree::sptr make_properties(const std::shared_ptr<radio>& device)
{
    auto tree = uhd::property_tree::make();
    tree->create<std::string>("/name").set("Virtual USRP");
    for (std::size_t number = 0; number < device->boards.size(); ++number)
        board_builder(*tree, device, number).build();
    return tree;
}

} // namespace virtual_usrp
