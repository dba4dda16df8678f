// SPDX-License-Identifier: GPL-3.0-or-later
#include "row_layout.h"

#include "core/code/alphabet_plan.h"

#include <algorithm>
#include <cmath>

namespace gr::stbc {
namespace {

void append_symbols(std::vector<unsigned>& to, const std::vector<unsigned>& symbols)
{
    to.insert(to.end(), symbols.begin(), symbols.end());
}

double tries_of(const detection_plan::group& group, const plan_symbols& symbols)
{
    double tries = 1;
    for (const unsigned symbol : group.tried)
        tries *= symbols.values[symbol % 2];
    return tries;
}

//! A leaf cannot be cut short, so a group's tries beyond this many move into the tree.
void bound_leaves(detection_plan::part& part, const plan_symbols& symbols)
{
    constexpr double most_tries = 256;
    for (auto& group : part.groups) {
        while (tries_of(group, symbols) > most_tries) {
            part.searched.push_back(group.tried.back());
            group.tried.pop_back();
        }
    }
}

void join_part(detection_plan::part& into, const detection_plan::part& part)
{
    append_symbols(into.searched, part.searched);
    for (const auto& group : part.groups) {
        const auto lone = std::find_if(into.groups.begin(),
                                       into.groups.end(),
                                       [](const auto& g) { return g.tried.empty(); });
        if (group.tried.empty() && lone != into.groups.end())
            append_symbols(lone->sliced, group.sliced);
        else
            into.groups.push_back(group);
    }
}

//! Parts without a tree cost the same as one part, and one call runs them all.
std::vector<detection_plan::part>
parts_to_run(const detection_plan& plan, const plan_symbols& symbols, bool one_part)
{
    std::vector<detection_plan::part> parts;
    detection_plan::part joined;
    for (auto part : plan.parts) {
        bound_leaves(part, symbols);
        if (one_part || part.searched.empty())
            join_part(joined, part);
        else
            parts.push_back(part);
    }
    if (!joined.groups.empty())
        parts.push_back(joined);
    return parts;
}

row_part rows_of_part(const detection_plan::part& planned, const plan_symbols& symbols)
{
    const unsigned width = symbols.width;
    row_part part;
    for (const auto& group : planned.groups) {
        const row_group rows{ part.inner,
                              static_cast<unsigned>(width * group.sliced.size()),
                              static_cast<unsigned>(width * group.tried.size()) };
        for (unsigned row = rows.first; row < rows.end(); row++)
            part.first_column.push_back(row < rows.first_tried() ? row - row % width
                                                                 : rows.first);
        if (rows.tried > 0)
            part.leaf_nodes += std::lround(tries_of(group, symbols));
        part.groups.push_back(rows);
        part.inner = rows.end();
    }
    part.depth = planned.searched.size();
    part.size = part.inner + width * part.depth;
    if (part.searched() == 0)
        part.leaf_nodes = std::max(part.leaf_nodes, 1U);

    part.first_column.resize(part.size, 0);
    part.below.resize(part.size);
    for (unsigned row = 0; row < part.size; row++)
        for (unsigned column = part.first_column[row]; column < row; column++)
            part.below[column].push_back(row);
    return part;
}

} // namespace

row_layout::row_layout(const detection_plan& plan,
                       const plan_symbols& symbols,
                       bool one_part)
{
    for (const auto& planned : parts_to_run(plan, symbols, one_part)) {
        row_part part = rows_of_part(planned, symbols);
        part.first = rows();
        part.triangle = triangle_size;
        triangle_size += triangle_index(part.size, 0);
        for (auto& earlier : parts)
            earlier.later_nodes += part.depth + part.leaf_nodes;
        parts.push_back(part);

        for (const unsigned symbol : symbols_in(planned))
            for (unsigned axis = 0; axis < symbols.width; axis++)
                symbol_of_row.push_back(symbol * symbols.width + axis);
    }
    row_of_symbol.resize(rows());
    for (unsigned row = 0; row < rows(); row++)
        row_of_symbol[symbol_of_row[row]] = row;
}

} // namespace gr::stbc
