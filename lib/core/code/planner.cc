// SPDX-License-Identifier: GPL-3.0-or-later
//
// Real symbols are the vertices of a graph, joined where they can interfere. Its
// components are the parts. Taking out a part's searched symbols leaves components, the
// groups, and in each of those the sliced symbols are an independent set.
#include "weight_matrices.h"

#include <algorithm>
#include <bitset>
#include <cmath>
#include <tuple>

namespace gr::stbc {
namespace {

using vertex_set = std::bitset<2 * code::max_symbols>;

constexpr std::size_t largest_exhaustive_part = 20;

template <class Visit>
void for_each_vertex(const vertex_set& set, Visit visit)
{
    constexpr unsigned word_bits = 64;
    for (unsigned base = 0; base < set.size(); base += word_bits) {
        auto word = ((set >> base) & vertex_set(~0ULL)).to_ullong();
        for (; word != 0; word &= word - 1)
            visit(base + __builtin_ctzll(word));
    }
}

std::vector<unsigned> listed(const vertex_set& set)
{
    std::vector<unsigned> list;
    for_each_vertex(set, [&](unsigned vertex) { list.push_back(vertex); });
    return list;
}

class interference_graph
{
public:
    interference_graph(const weight_matrices& weights, unsigned width)
        : d_neighbours(weights.size() / width), d_power(d_neighbours.size())
    {
        // Wide enough for weights that have passed through single precision.
        constexpr double tolerance = 1e-6;
        for (unsigned k = 0; k < weights.size(); k++) {
            const unsigned vertex = k / width;
            d_power[vertex] += weights[k].squaredNorm();
            for (unsigned l = 0; l < vertex * width; l++)
                if (interference(weights[k], weights[l]).norm() >
                    tolerance * weights[k].norm() * weights[l].norm())
                    d_neighbours[vertex][l / width] = d_neighbours[l / width][vertex] =
                        true;
        }
    }

    std::vector<vertex_set> components(vertex_set rest) const
    {
        std::vector<vertex_set> all;
        while (rest.any()) {
            vertex_set component;
            vertex_set frontier = vertex_set().set(first(rest));
            while (frontier.any()) {
                component |= frontier;
                rest &= ~frontier;
                vertex_set reached;
                for_each_vertex(frontier,
                                [&](unsigned v) { reached |= d_neighbours[v]; });
                frontier = reached & rest;
            }
            all.push_back(component);
        }
        return all;
    }

    //! A large independent set; the largest, within a set of exhaustive size.
    vertex_set independent_set(const vertex_set& set) const
    {
        if (set.none())
            return set;
        const auto with = [&](unsigned v) {
            return independent_set(set & ~d_neighbours[v] & ~vertex_set().set(v)).set(v);
        };
        const unsigned quietest = extreme_degree(set, -1);
        if (degree(quietest, set) <= 1 || set.count() > largest_exhaustive_part)
            return with(quietest);
        const unsigned busiest = busiest_vertex(set);
        const vertex_set a = with(busiest);
        const vertex_set b = independent_set(vertex_set(set).reset(busiest));
        return a.count() > b.count() ? a : b;
    }

    unsigned busiest_vertex(const vertex_set& set) const
    {
        return extreme_degree(set, 1);
    }

    double power(const vertex_set& set) const
    {
        double sum = 0;
        for_each_vertex(set, [&](unsigned v) { sum += d_power[v]; });
        return sum;
    }

private:
    static unsigned first(const vertex_set& set)
    {
        unsigned vertex = 0;
        while (!set[vertex])
            vertex++;
        return vertex;
    }

    int degree(unsigned vertex, const vertex_set& within) const
    {
        return static_cast<int>((d_neighbours[vertex] & within).count());
    }

    unsigned extreme_degree(const vertex_set& set, int sign) const
    {
        unsigned best = first(set);
        for_each_vertex(set, [&](unsigned v) {
            if (sign * degree(v, set) > sign * degree(best, set))
                best = v;
        });
        return best;
    }

    std::vector<vertex_set> d_neighbours;
    std::vector<double> d_power;
};

//! Keeps the best of the ways to split one part that it is offered.
class part_splitter
{
public:
    part_splitter(const interference_graph& graph, const vertex_set& part)
        : d_graph(graph), d_part(part)
    {
        offer({});
        if (part.count() <= largest_exhaustive_part)
            offer_all(listed(part), 0, {});
        else
            offer_greedily();
    }

    const detection_plan::part& best() const { return d_best; }

private:
    // Fewer metrics come first; then more symbols in the tree, where their values
    // are pruned; then stronger ones there. None of these depends on the numbering.
    // A tie goes to the later offer, which searches the later symbols, as the paper does.
    using rank = std::tuple<double, int, double>;

    void offer_all(const std::vector<unsigned>& symbols, std::size_t next, vertex_set set)
    {
        for (; next < symbols.size(); next++) {
            if (std::pow(levels, set.count() + 1) > std::get<0>(d_rank))
                return;
            set.set(symbols[next]);
            offer(set);
            offer_all(symbols, next + 1, set);
            set.reset(symbols[next]);
        }
    }

    void offer_greedily()
    {
        offer(d_part & ~d_graph.independent_set(d_part));
        for (vertex_set searched; searched.count() + 1 < d_part.count();)
            offer(searched.set(d_graph.busiest_vertex(d_part & ~searched)));
    }

    void offer(const vertex_set& searched)
    {
        const auto components = d_graph.components(d_part & ~searched);
        // One group is no split: its tried symbols may as well be searched, and that
        // choice is offered too.
        if (searched.any() && components.size() == 1 && components[0].count() > 1)
            return;

        detection_plan::part part{ listed(searched), {} };
        vertex_set lone;
        for (const auto& component : components) {
            const vertex_set sliced = d_graph.independent_set(component);
            if (sliced == component)
                lone |= component;
            else
                part.groups.push_back({ listed(component & ~sliced), listed(sliced) });
        }
        if (lone.any())
            part.groups.push_back({ {}, listed(lone) });

        const rank offered{ detection_plan{ { part } }.worst_case_metrics(levels *
                                                                          levels),
                            -static_cast<int>(searched.count()),
                            -d_graph.power(searched) };
        rank to_beat = d_rank;
        std::get<2>(to_beat) *= 1 - 1e-6;
        if (offered < to_beat) {
            d_rank = offered;
            d_best = std::move(part);
        }
    }

    //! Enough that a lower power of M beats any factor, and 128^127 is still finite.
    static constexpr unsigned levels = 128;

    const interference_graph& d_graph;
    vertex_set d_part;
    rank d_rank{ INFINITY, 0, 0 };
    detection_plan::part d_best;
};

} // namespace

detection_plan make_plan(const weight_matrices& weights, unsigned width)
{
    const interference_graph graph(weights, width);
    vertex_set all;
    for (unsigned k = 0; k < weights.size() / width; k++)
        all.set(k);

    detection_plan plan;
    for (const auto& symbols : graph.components(all)) {
        auto part = part_splitter(graph, symbols).best();
        // A tree of one level has nothing to prune.
        if (part.searched.size() == 1 && part.groups.size() == 1)
            part.groups[0].tried.swap(part.searched);
        plan.parts.push_back(std::move(part));
    }
    return plan;
}

} // namespace gr::stbc
