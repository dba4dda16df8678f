// SPDX-License-Identifier: GPL-3.0-or-later
//
// An antenna's level is the logarithm of its pilots' size, in nepers. Any P symbols in a
// row hold each port on each pilot carrier once, so on a still channel their mean level
// moves only with the gain. The gain is modelled as a level that ramps and may jump.
#include "gain_changes.h"

#include "pilot_tracker.h"

#include <numeric>

namespace gr::stbc::ofdm {

namespace {

constexpr float db_per_neper = 8.686F;
//! The channel tracker follows a jump, and a ramp over the frame, of less than these.
constexpr float least_jump = 1.5F / db_per_neper, least_ramp = 4 / db_per_neper;
//! Pilots that are noise alone have a scatter of 0.64 or more on average.
constexpr float most_scatter = 0.45F;

float mean_of(const std::vector<float>& values, std::size_t first, std::size_t count)
{
    return std::accumulate(&values[first], &values[first] + count, 0.0F) / count;
}

float range_of(const std::vector<float>& values)
{
    const auto [least, most] = std::minmax_element(values.begin(), values.end());
    return *most - *least;
}

//! The power of some symbols' pilots at one antenna; above zero.
float pilot_power(const pilot_grid& pilots,
                  unsigned rx,
                  std::size_t first,
                  unsigned count)
{
    float sum = 1e-15F;
    for (std::size_t symbol = first; symbol < first + count; symbol++)
        for (const sample pilot : pilots.at(symbol, rx))
            sum += power_of(pilot);
    return sum;
}

//! A quick test that spares most frames the rest.
bool level_moves(const pilot_grid& pilots, unsigned rx)
{
    std::vector<float> levels(pilots.symbols() / pilots.ports);
    for (std::size_t i = 0; i < levels.size(); i++)
        levels[i] = std::log(pilot_power(pilots, rx, i * pilots.ports, pilots.ports)) / 2;
    if (levels.size() < 3 || range_of(levels) < least_jump)
        return false;
    // The median size of a second difference is 1.65 standard deviations of the noise,
    // and the range of even 350 values of noise is about 6.
    std::vector<float> bends(levels.size() - 2);
    for (std::size_t i = 0; i < bends.size(); i++)
        bends[i] = std::abs(levels[i] - 2 * levels[i + 1] + levels[i + 2]);
    return bends.size() < 5 || range_of(levels) > 8 * median_of(bends) / 1.65F;
}

//! Splits one antenna's level into its gain, and what the channel and the noise add.
class gain_fit
{
public:
    gain_fit(const pilot_grid& pilots, unsigned rx);

    void take_jumps();
    void take_ramp(unsigned num_tx);
    //! Of each symbol, in nepers.
    const std::vector<float>& gains() const { return d_gains; }

private:
    //! Of the level of a symbol with this scatter.
    float variance(float scatter) const
    {
        return scatter / (4 * (d_width - 1) * std::max(1 - scatter, 0.1F));
    }
    std::size_t after(std::size_t symbol) const { return d_levels.size() - 1 - symbol; }
    float change_at(std::size_t symbol, std::size_t count) const;
    float size_of_jump(std::size_t symbol) const;
    bool is_jump(const std::vector<float>& changes, std::size_t symbol) const;
    float take_pattern();
    std::vector<float> smoothed(const std::vector<float>& precisions) const;
    bool noise_follows(const std::vector<float>& ramp,
                       const std::vector<float>& precisions) const;
    bool keeps_proportions(const std::vector<float>& ramp) const;
    void take(std::size_t symbol, float gain)
    {
        d_gains[symbol] += gain;
        d_levels[symbol] -= gain;
    }

    const pilot_grid& d_pilots;
    unsigned d_rx;
    std::size_t d_ports;
    std::size_t d_width;
    std::vector<float> d_levels; //!< without the gains that are taken so far
    //! The share of a symbol's pilots that is no multiple of those P symbols away: about
    //! 1 / SNR. A receiver's gain leaves it alone, and a fade or a burst of noise does
    //! not.
    std::vector<float> d_scatters;
    std::vector<float> d_gains;
};

gain_fit::gain_fit(const pilot_grid& pilots, unsigned rx)
    : d_pilots(pilots), d_rx(rx), d_ports(pilots.ports), d_width(pilots.width),
      d_levels(pilots.symbols()), d_scatters(pilots.symbols(), 1),
      d_gains(pilots.symbols())
{
    std::vector<float> powers(d_levels.size());
    for (std::size_t late = 0; late < powers.size(); late++) {
        powers[late] = pilot_power(pilots, rx, late, 1);
        d_levels[late] = std::log(powers[late]) / 2;
        if (late < d_ports)
            continue;
        const std::size_t early = late - d_ports;
        sample match;
        for (std::size_t j = 0; j < d_width; j++)
            match += times(pilots.at(late, rx)[j], std::conj(pilots.at(early, rx)[j]));
        d_scatters[late] = std::max(
            1 - power_of(match / powers[late]) * powers[late] / powers[early], 1e-5F);
        d_scatters[early] = std::min(d_scatters[early], d_scatters[late]);
    }
}

//! \param changes from the P symbols before each symbol to the P after it
bool gain_fit::is_jump(const std::vector<float>& changes, std::size_t symbol) const
{
    const float size = std::abs(changes[symbol]);
    if (size < least_jump)
        return false;
    // A fade or a ramp changes the level too, but goes on doing so on either side.
    for (std::size_t other = symbol - std::min(symbol, 2 * d_ports);
         other <= symbol + 2 * d_ports && other < changes.size();
         other++) {
        const bool flank = other + d_ports < symbol || other > symbol + d_ports;
        if (std::abs(changes[other]) * (flank ? 2 : 1) > size)
            return false;
    }
    float quiet = mean_of(d_scatters, symbol - d_ports, d_ports);
    const std::size_t count = std::min(d_ports, after(symbol));
    float loud = mean_of(d_scatters, symbol + 1, count);
    if (changes[symbol] < 0)
        std::swap(quiet, loud);
    // Neither a burst of noise nor a loss of the signal is a gain. Six deviations allow
    // for fading, which moves the pilots less independently than noise does.
    return loud < 4 * quiet && std::max(quiet, loud) < most_scatter &&
           size > 6 * std::sqrt((variance(quiet) + variance(loud)) / count);
}

//! From the symbols before one to as many after it, each compared with its like.
float gain_fit::change_at(std::size_t symbol, std::size_t count) const
{
    const std::size_t before = count < d_ports ? symbol + 1 - d_ports : symbol - count;
    return mean_of(d_levels, symbol + 1, count) - mean_of(d_levels, before, count);
}

//! Measures over ever more symbols, for as long as only the noise changes the result.
float gain_fit::size_of_jump(std::size_t symbol) const
{
    const std::size_t room = std::min(symbol, after(symbol));
    const float noise = 2 * variance(median_of(d_scatters));
    float jump = change_at(symbol, std::min(d_ports, room));
    for (std::size_t count = 2 * d_ports; count <= std::min(room, 4 * d_ports);
         count *= 2) {
        const float longer = change_at(symbol, count);
        if (power_of(longer - jump) > 9 * noise / count)
            break;
        jump = longer;
    }
    return jump;
}

void gain_fit::take_jumps()
{
    const std::size_t symbols = d_levels.size();
    std::vector<float> changes(symbols);
    for (std::size_t i = d_ports; i + 1 < symbols; i++)
        changes[i] = change_at(i, std::min(d_ports, after(i)));
    // A change that is greatest at the very first place is a ramp from before the frame.
    for (std::size_t i = d_ports + 1; i + 1 < symbols; i++) {
        if (!is_jump(changes, i))
            continue;
        const float jump = size_of_jump(i);
        // The symbol in which it falls has a part of it.
        take(i,
             std::clamp(d_levels[i] - d_levels[i - d_ports],
                        std::min(jump, 0.0F),
                        std::max(jump, 0.0F)));
        for (std::size_t later = i + 1; later < symbols; later++)
            take(later, jump);
        i += d_ports;
    }
}

//! Takes out what repeats every P symbols, as the ports take turns on the pilot carriers.
//! \returns the variance of what is left about a straight line
float gain_fit::take_pattern()
{
    const std::size_t half = d_ports / 2;
    std::vector<std::vector<float>> offsets(d_ports);
    for (std::size_t i = half; i + half < d_levels.size(); i++) {
        const float around = mean_of(d_levels, i - half, d_ports) +
                             mean_of(d_levels, i - half + 1, d_ports);
        offsets[i % d_ports].push_back(d_levels[i] - around / 2);
    }
    std::vector<float> misses;
    for (std::size_t turn = 0; turn < d_ports; turn++) {
        const float offset = median_of(offsets[turn]);
        for (std::size_t i = turn; i < d_levels.size(); i += d_ports)
            d_levels[i] -= offset;
        for (const float each : offsets[turn])
            misses.push_back(power_of(each - offset));
    }
    // The median square of a normal variable is 0.45 of its variance, and the mean around
    // each symbol has taken up to a third of that.
    return median_of(misses) / 0.3F;
}

//! \param precisions of the levels; 0 to leave one out
std::vector<float> gain_fit::smoothed(const std::vector<float>& precisions) const
{
    // The slope of an AGC that settles over 1000 samples changes by 0.05 dB from symbol
    // to symbol. If that is too stiff to fit, it may be one that is ten times as quick.
    std::vector<float> ramp(d_levels.size());
    for (const double wander : { 3e-5, 3e-3 }) {
        ramp_filter filter({ 1e-7, wander });
        filter.start({ 1e4, 1 }, 0);
        for (std::size_t i = 0; i < ramp.size(); i++)
            filter.correct(d_levels[i] - filter.predict(), precisions[i]);
        filter.smooth();
        float worst = 0;
        for (std::size_t i = 0; i < ramp.size(); i++) {
            ramp[i] = filter.value(i);
            worst = std::max(worst, power_of(ramp[i] - d_levels[i]) * precisions[i]);
        }
        if (worst < 4 * 4)
            break;
    }
    return ramp;
}

//! Regresses the scatter in dB on the level in dB. The slope is -1 for a fade, and 0 for
//! a gain, or more if it is so steep that it spoils the symbols.
bool gain_fit::noise_follows(const std::vector<float>& ramp,
                             const std::vector<float>& precisions) const
{
    double n = 0, x = 0, y = 0, xx = 0, xy = 0, yy = 0;
    for (std::size_t i = 0; i < ramp.size(); i++) {
        if (!(precisions[i] > 0))
            continue;
        const double level = 2 * ramp[i], scatter = std::log(d_scatters[i]);
        n++, x += level, y += scatter;
        xx += level * level, xy += level * scatter, yy += scatter * scatter;
    }
    if (2 * n < ramp.size())
        return false;
    xx -= x * x / n - 1e-9, xy -= x * y / n, yy -= y * y / n;
    // Six deviations, since neighbouring scatters are not independent.
    const double slope = xy / xx;
    const double deviation = std::sqrt(std::max(yy - slope * xy, 0.0) / ((n - 2) * xx));
    return slope > std::max(-0.4, 6 * deviation - 1);
}

//! Whether the ramp goes one way, and leaves the pilots' sizes in the same proportions.
//! Several antennas do not fade like that.
bool gain_fit::keeps_proportions(const std::vector<float>& ramp) const
{
    if (std::abs(ramp.back() - ramp.front()) < 0.8F * range_of(ramp))
        return false;
    const std::size_t last = (ramp.size() / d_ports - 1) * d_ports;
    float match = 0;
    for (std::size_t i = 0; i < d_ports; i++) {
        const float scale = std::sqrt(pilot_power(d_pilots, d_rx, i, 1)) *
                            std::sqrt(pilot_power(d_pilots, d_rx, last + i, 1));
        for (std::size_t j = 0; j < d_width; j++)
            match += std::abs(d_pilots.at(i, d_rx)[j]) *
                     std::abs(d_pilots.at(last + i, d_rx)[j]) / scale;
    }
    // Noise makes the mismatch about a third of the scatter, and a new fade 0.17.
    const float scatter =
        (mean_of(d_scatters, 0, d_ports) + mean_of(d_scatters, last, d_ports)) / 2;
    return 1 - match / d_ports < 0.005F + 0.6F * scatter && scatter < 0.3F;
}

void gain_fit::take_ramp(unsigned num_tx)
{
    // A burst of noise that scatters the pilots by less than 0.3 adds under 1.5 dB.
    // Within a louder one, a symbol in twenty looks clean by chance, but seldom its
    // neighbour too.
    const float usual = median_of(d_scatters);
    const float hit = std::clamp(3 * usual, 0.3F, most_scatter);
    const float least_variance = std::max(take_pattern(), variance(usual));
    std::vector<float> precisions(d_levels.size());
    for (std::size_t i = 0; i < precisions.size(); i++)
        if (d_scatters[i] < hit &&
            std::min(d_scatters[i > 0 ? i - 1 : 1],
                     d_scatters[after(i) > 0 ? i + 1 : i - 1]) < hit)
            precisions[i] = 1 / std::max(least_variance, variance(d_scatters[i]));
    const std::vector<float> ramp = smoothed(precisions);
    if (range_of(ramp) < least_ramp)
        return;
    // If the gain is the transmitter's, then taking it out moves the noise. The receiver
    // notices noise that rises, but would not profit from a fall.
    const bool small_or_falling = ramp.back() - ramp.front() < 10 / db_per_neper;
    if (!noise_follows(ramp, precisions) &&
        !(num_tx > 1 && small_or_falling && keeps_proportions(ramp)))
        return;
    for (std::size_t symbol = 0; symbol < ramp.size(); symbol++)
        take(symbol, ramp[symbol] - ramp[0]);
}

} // namespace

gain_changes find_gain_changes(const pilot_grid& pilots, unsigned num_tx)
{
    gain_changes found;
    for (unsigned rx = 0; rx < pilots.num_rx; rx++) {
        if (!level_moves(pilots, rx))
            continue;
        gain_fit fit(pilots, rx);
        fit.take_jumps();
        fit.take_ramp(num_tx);
        const float range_db = db_per_neper * range_of(fit.gains());
        // Beyond this, the cells could leave the range of single precision.
        if (!(range_db > 0 && range_db < 80))
            continue;
        found.range_db = std::max(found.range_db, range_db);
        for (std::size_t symbol = 0; symbol < pilots.symbols(); symbol++) {
            if (symbol == found.corrections.size())
                found.corrections.emplace_back(symbol_correction{ symbol, 0, {} })
                    .gains.fill(1);
            found.corrections[symbol].gains[rx] = std::exp(-fit.gains()[symbol]);
        }
    }
    return found;
}

} // namespace gr::stbc::ofdm
