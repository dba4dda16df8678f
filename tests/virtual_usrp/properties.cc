// SPDX-License-Identifier: GPL-3.0-or-later
#include "properties.h"

#include <uhd/exception.hpp>
#include <uhd/types/ranges.hpp>
#include <uhd/types/sensors.hpp>
#include <uhd/usrp/mboard_eeprom.hpp>
#include <uhd/usrp/subdev_spec.hpp>

namespace virtual_usrp {
namespace {

using strings = std::vector<std::string>;
using uhd::fs_path;
using uhd::meta_range_t;
using uhd::time_spec_t;

//! Seconds that a synthesiser takes to lock.
constexpr double lock_time = 0.03;

//! Adds the properties of one board. Callbacks hold the radio, and never the builder.
class board_builder
{
public:
    board_builder(uhd::property_tree& tree,
                  std::shared_ptr<radio> device,
                  std::size_t number)
        : d_tree(tree), d_radio(std::move(device)), d_board(&d_radio->boards[number]),
          d_root(fs_path("/mboards") / number)
    {
    }

    void build()
    {
        const options& config = d_radio->config;
        uhd::usrp::mboard_eeprom_t eeprom;
        eeprom["serial"] = config.serial;
        constant(d_root / "eeprom", eeprom);
        constant<std::string>(d_root / "name", config.is_b210() ? "B210" : "Virtual");
        constant(d_root / "tick_rate", config.master_clock_rate);
        add_sources();
        add_time();
        for (direction way : { tx, rx }) {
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

    void add_sources()
    {
        choice(d_root / "clock_source", { "internal", "external" })
            .add_coerced_subscriber(
                locked([](radio&, board& self, const std::string& source) {
                    self.external_clock = source == "external";
                    self.locks_at = wall_time_in(lock_time);
                }));
        choice(d_root / "time_source", { "internal", "external" })
            .add_coerced_subscriber(
                locked([](radio&, board& self, const std::string& source) {
                    self.external_pps = source == "external";
                }));
        // Like a B210's, the sensor speaks only of an external reference.
        lock_sensor(d_root / "sensors/ref_locked", [](radio& device, board& self) {
            return self.external_clock && !device.config.no_ref &&
                   wall_clock::now() >= self.locks_at;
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
                    self.time_offset += step;
                }));
        d_tree.create<time_spec_t>(d_root / "time/pps")
            .set_publisher(locked([](radio& device, board& self) {
                const auto edge = device.last_pps(self);
                return edge ? device.time_on(self, *edge) : time_spec_t(0.0);
            }))
            .add_coerced_subscriber(
                locked([](radio& device, board& self, const time_spec_t& time) {
                    const double rate = device.config.master_clock_rate;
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
        using uhd::usrp::subdev_spec_t;
        subdev_spec_t all;
        for (std::size_t i = 0; i < d_radio->config.channels; ++i)
            all.emplace_back("A", std::to_string(i));
        d_tree.create<subdev_spec_t>(d_root / (prefix(way) + "_subdev_spec"))
            .set_coercer(locked([all,
                                 way](radio&, board& self, const subdev_spec_t& spec) {
                std::vector<std::size_t> subdevs;
                for (const auto& pair : spec) {
                    if (std::count(all.begin(), all.end(), pair) == 0 ||
                        std::count(spec.begin(), spec.end(), pair) > 1)
                        throw uhd::lookup_error("the subdevices are " + all.to_string());
                    subdevs.push_back(std::stoul(pair.sd_name));
                }
                self.sides[way].subdevs = subdevs;
                return spec;
            }))
            .set(all);
        d_tree.create<int>(d_root / (prefix(way) + "_codecs/A/gains"));
    }

    //! Returns the seconds until the change.
    static double command(radio& device, board& self, timed_value& setting, double value)
    {
        const ticks now = device.clock.now();
        setting = { setting.at(now),
                    value,
                    std::max(now, self.command_time.value_or(0)) };
        return static_cast<double>(setting.from - now) / device.config.master_clock_rate;
    }

    void add_converter(direction way, std::size_t number)
    {
        const fs_path path = d_root / (prefix(way) + "_dsps") / number;
        converter* dsp = &d_board->sides[way].converters[number];
        const double clock_rate = d_radio->config.master_clock_rate;
        meta_range_t rates;
        for (int decimation = 512; decimation > 0; decimation -= 2)
            rates.emplace_back(clock_rate / decimation);
        rates.emplace_back(clock_rate);

        ranged(path / "rate", rates)
            .add_coerced_subscriber(
                locked([dsp, clock_rate](radio&, board&, double rate) {
                    dsp->decimation = std::llround(clock_rate / rate);
                }))
            .set(1e6);
        ranged(path / "freq", meta_range_t(-clock_rate / 2, clock_rate / 2))
            .add_coerced_subscriber(
                locked([dsp](radio& device, board& self, double shift) {
                    command(device, self, dsp->shift, shift);
                }))
            .set(0);
    }

    void add_front_end(direction way, std::size_t number)
    {
        const fs_path path = d_root / "dboards/A" / (prefix(way) + "_frontends") / number;
        front_end* rf = &d_board->sides[way].front_ends[number];
        constant<std::string>(path / "name", "Virtual");
        choice(path / "antenna",
               way == tx ? strings{ "TX/RX" } : strings{ "RX2", "TX/RX" });
        ranged(path / "bandwidth", meta_range_t(20e6, 20e6)).set(20e6);
        ranged(path / "gains/PGA", meta_range_t(0, 60, 0.5))
            .add_coerced_subscriber(
                locked([rf](radio&, board&, double gain) { rf->gain_db = gain; }))
            .set(0);
        ranged(path / "freq", meta_range_t(10e6, 6e9, 1e3))
            .set(10e6)
            .add_coerced_subscriber(locked([rf](radio& device, board& self, double freq) {
                rf->locks_at =
                    wall_time_in(command(device, self, rf->lo, freq) + lock_time);
                device.medium.note(self.command_time ? "timed-tune" : "untimed-tune");
            }));
        lock_sensor(path / "sensors/lo_locked", [rf](radio& device, board&) {
            return !device.config.no_lo_lock && wall_clock::now() >= rf->locks_at;
        });
    }

    uhd::property_tree& d_tree;
    const std::shared_ptr<radio> d_radio;
    board* const d_board;
    const fs_path d_root;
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
